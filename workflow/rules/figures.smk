rule figure:
    input:
        results=stored_results,
        code=code("stages.figure"),
    output:
        png=in_report("results/{analysis}/figures/{name}.png", "figures"),
        pdf="results/{analysis}/figures/{name}.pdf",
    log:
        "results/{analysis}/logs/figure_{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        view=view,
        exhibit=exhibit("figures"),
    script:
        "../scripts/figure.py"


rule table:
    input:
        results=stored_results,
        code=code("stages.table"),
    output:
        tsv="results/{analysis}/tables/{name}.tsv",
        tex="results/{analysis}/tables/{name}.tex",
        html=in_report("results/{analysis}/tables/{name}.html", "tables"),
    log:
        "results/{analysis}/logs/table_{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        view=view,
        exhibit=exhibit("tables"),
    script:
        "../scripts/table.py"


rule overview:
    input:
        results=stored_results,
        figures=every("figures", "png"),
        tables=every("tables", "tsv"),
        code=code("stages.overview"),
    output:
        readme="results/{analysis}/README.md",
        provenance="results/{analysis}/provenance.json",
    log:
        "results/{analysis}/logs/overview.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        view=view,
        settings=analysis_settings,
    script:
        "../scripts/overview.py"


# It declares no input, so that nothing can make it refit.
rule figures:
    """Redraw every figure from the stored results."""
    log:
        "results/logs/figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        views=lambda wildcards: VIEWS,
    script:
        "../scripts/redraw.py"
