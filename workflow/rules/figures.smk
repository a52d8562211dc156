rule figure:
    input:
        results=lambda w: ANALYSES.stored_results(w.analysis, w.name),
    output:
        png=report(
            "results/{analysis}/figures/{name}.png",
            caption="../report/exhibit.rst",
            category=lambda w: ANALYSES.report_category(w.analysis, w.name),
            labels=lambda w: ANALYSES.report_labels(w.analysis, "figures", w.name),
        ),
        pdf="results/{analysis}/figures/{name}.pdf",
    log:
        "results/{analysis}/logs/figure_{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("stages.figure"),
        view=lambda w: ANALYSES.views[w.analysis],
        exhibit=lambda w: ANALYSES.exhibit(w.analysis, "figures", w.name),
    script:
        "../scripts/figure.py"


rule table:
    input:
        results=lambda w: ANALYSES.stored_results(w.analysis, w.name),
    output:
        tsv="results/{analysis}/tables/{name}.tsv",
        tex="results/{analysis}/tables/{name}.tex",
        html=report(
            "results/{analysis}/tables/{name}.html",
            caption="../report/exhibit.rst",
            category=lambda w: ANALYSES.report_category(w.analysis, w.name),
            labels=lambda w: ANALYSES.report_labels(w.analysis, "tables", w.name),
        ),
    log:
        "results/{analysis}/logs/table_{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("stages.table"),
        view=lambda w: ANALYSES.views[w.analysis],
        exhibit=lambda w: ANALYSES.exhibit(w.analysis, "tables", w.name),
    script:
        "../scripts/table.py"


rule overview:
    input:
        results=lambda w: ANALYSES.stored_results(w.analysis),
        figures=lambda w: ANALYSES.exhibit_files(w.analysis, "figures", "png"),
        tables=lambda w: ANALYSES.exhibit_files(w.analysis, "tables", "tsv"),
    output:
        readme="results/{analysis}/README.md",
        provenance="results/{analysis}/provenance.json",
    log:
        "results/{analysis}/logs/overview.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("stages.overview"),
        view=lambda w: ANALYSES.views[w.analysis],
        settings=lambda w: ANALYSES.settings(w.analysis),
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
        views=lambda w: ANALYSES.views,
    script:
        "../scripts/redraw.py"
