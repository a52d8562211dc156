rule simulate_setting:
    output:
        table="results/simulation/settings/{setting}.tsv",
    log:
        "results/simulation/logs/{setting}.log",
    wildcard_constraints:
        setting=any_of(name for name in SIMULATION_JOBS if name != "three_chain"),
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_study(),
    params:
        code=code_digest("stages.simulate"),
        job=lambda w: SIMULATION_JOBS[w.setting],
    script:
        "../scripts/simulate.py"


rule simulate_three_chains:
    output:
        table="results/simulation/settings/three_chain.tsv",
        traces="results/simulation/settings/three_chain_traces.tsv",
    log:
        "results/simulation/logs/three_chain.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_study(),
    params:
        code=code_digest("stages.simulate"),
        job=SIMULATION_JOBS["three_chain"],
    script:
        "../scripts/simulate.py"


rule simulate_both_samplers:
    output:
        table="results/simulation/samplers/{setting}.tsv",
    log:
        "results/simulation/logs/samplers_{setting}.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_study(length=10),
    params:
        code=code_digest("stages.compare_samplers"),
        job=lambda w: SIMULATION_JOBS[w.setting],
    script:
        "../scripts/compare_samplers.py"
