import epilag
from epilag.data.sources import RAW_FOLDER, source_files

REMOTE_FILES = {
    remote.name: remote
    for remotes in [source_files("jhu"), *(each.downloads for each in ANALYSES.values())]
    for remote in remotes
}
NEEDED_FILES = {
    remote.name
    for name, analysis in ANALYSES.items()
    if name not in CONFIGURATION.optional
    for remote in analysis.downloads
}


def downloaded(name):
    """The file in a list, which is empty if the download was tried in this run and failed."""
    path = RAW_FOLDER / name
    if not runs.has_checksum(path):
        checkpoints.download.get(file=name)
    return [str(path)] if path.is_file() else []


def existing(names):
    """A file that is not there fails its own analysis, not the planning of all."""
    return [str(name) for name in names if Path(name).is_file()]


def model_files(names):
    return existing(runs.model_file(name) for name in names)


def prepare_inputs(wildcards):
    analysis = ANALYSES[wildcards.analysis]
    downloads = [path for remote in analysis.downloads for path in downloaded(remote.name)]
    return downloads + existing(analysis.own_files) + model_files([analysis.model])


# The data file is not the output, or Snakemake would delete one that the user had put there.
checkpoint download:
    output:
        f"{runs.RECEIPTS}/{{file}}",
    log:
        "logs/download/{file}.log",
    params:
        remote=lambda wildcards: as_json(list(vars(REMOTE_FILES[wildcards.file]).values())),
        is_needed=lambda wildcards: as_json(wildcards.file in NEEDED_FILES),
    localrule: True
    priority: 10
    threads: 1
    resources:
        mem_mb=200,
        runtime=60,
    shell:
        "{JOB} {log:q} stages:download_job {output:q} {params.remote:q} {params.is_needed}"


rule prepare:
    input:
        prepare_inputs,
    output:
        "results/{analysis}/work/prepared.json",
        "results/{analysis}/data.csv",
    log:
        "logs/{analysis}/prepare.log",
    params:
        settings=lambda wildcards: as_json(ANALYSES[wildcards.analysis].fit_settings),
        # Not passed on: an upgrade changes it, and that reruns the analysis.
        version=epilag.__version__,
    localrule: True
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{JOB} {log:q} stages:prepare_job results/{wildcards.analysis:q} {params.settings:q}"
