SOURCES = {path: own for entry in COHORTS.values() for path, own in entry.downloads.items()}


rule download:
    output:
        file="resources/downloads/{file}",
    log:
        "results/logs/download/{file}.log",
    wildcard_constraints:
        file="|".join(re.escape(Path(path).name) for path in SOURCES) or "(?!)",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        source=lambda wildcards, output: SOURCES[output.file],
    script:
        "../scripts/download.py"


rule simulate_demo:
    input:
        code=code("genomics.demo"),
    output:
        expression="results/demo/simulated/expression.tsv",
        labels="results/demo/simulated/labels.tsv",
        gene_sets="results/demo/simulated/gene_sets.gmt",
        aliases="results/demo/simulated/aliases.tsv",
    log:
        "results/demo/logs/simulate.log",
    conda:
        ENVIRONMENT
    resources:
        **FOR_READING,
    script:
        "../scripts/simulate_demo.py"
