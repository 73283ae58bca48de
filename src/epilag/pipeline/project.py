"""The one entry through which the workflow's rules reach the library.

Snakemake deletes a rule's outputs before it runs and after it fails. So the rules write to a
staging folder, and a last job publishes what is there.
"""

import re
import shutil
import subprocess
import sys
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from epilag.data.sources.catalogue import RAW_FOLDER, source_files
from epilag.errors import EpilagError
from epilag.files import write_text
from epilag.pipeline import inputs, locks, outcomes, project_jobs, run
from epilag.pipeline.job import request
from epilag.pipeline.project_jobs import WRITER
from epilag.results.brief import brief_table
from epilag.results.files import RECORDS, SUMMARY
from epilag.results.manifest import PRIVATE
from epilag.results.publish import Destination
from epilag.settings.configuration import check_keys_differ, for_command_line, read_configuration
from epilag.statistical_model.options import FitOptions

RESULTS = Path("results")
# In a staging folder, this file stands for its results having been published.
STAMP = ".published"


class Project:
    INDEX = Destination(RESULTS, "index")
    REPRODUCTION = Destination(RESULTS / "reproduce", "reproduction")
    STAGED = str(Destination(RESULTS / "{analysis}").staging(WRITER))
    STAGED_INDEX = str(INDEX.staging(WRITER))
    STAGED_REPRODUCTION = str(REPRODUCTION.staging(WRITER))
    STAMP, RECORDS, RECEIPTS = STAMP, RECORDS, outcomes.RECEIPTS
    INDEX_LOG = "logs/index.log"
    # New in every run, so that a rule which has it for an input is never taken as done.
    THIS_RUN = Path(".snakemake/epilag/this-run")
    # -P keeps the user's folder off the import path.
    JOB_OPTIONS = ("-P", "-m", "epilag.pipeline.job")
    PAPER_CASES = source_files("jhu")[0].name

    def __init__(
        self, config: Mapping[str, Any], typed: Mapping[str, Any], files: Iterable[Path]
    ) -> None:
        """`config` joins the `files` with what was `typed` after --config."""
        try:
            for file in files:
                check_keys_differ(Path(file))
            configuration = read_configuration(for_command_line(config, typed))
        except EpilagError as error:
            sys.exit(f"The configuration is not valid.\n{error}")
        self.analyses, self.chunks = configuration.analyses, configuration.chunks
        self.optional, self.thin = configuration.optional, configuration.thin
        self._last_lines: list[str] | None = None

    def begin(self) -> None:
        """Have failed downloads tried again, and results that are gone or outdated published."""
        write_text(self.THIS_RUN, uuid.uuid4().hex)
        if not locks.join_runs():
            return
        shutil.rmtree(outcomes.RECEIPTS, ignore_errors=True)
        analyses = [Destination(RESULTS / name) for name in self.analyses]
        for destination in (*analyses, self.INDEX, self.REPRODUCTION):
            stamp = destination.staging(WRITER) / STAMP
            if stamp.exists() and not destination.is_published(WRITER):
                stamp.unlink()

    def require_plain_names(self) -> None:
        """Cluster executors put wildcards into shell commands without quoting them."""
        for name in self.analyses:
            if not re.fullmatch(r"[\w.+-]+", name):
                sys.exit(
                    f"analyses.{name}: on a cluster a name holds only letters, digits and _.+-"
                )

    def finish(self, unfinished: Iterable[tuple[str, Mapping[str, str], list[str]]]) -> None:
        """Say what has no new results, and why. A job is given by its rule, wildcards and logs."""
        jobs = [outcomes.Unfinished(*job) for job in unfinished]
        left_out = outcomes.missing_downloads(self.analyses)
        failed = outcomes.failures(jobs, self.analyses)
        absent = left_out | failed
        outdated = [n for n, why in absent.items() if Destination(RESULTS / n).mark_outdated(why)]
        if failed or any(job.rule == "index" for job in jobs):
            # Snakemake skips the index after a failure, when it is wanted all the more.
            Path(self.STAGED_INDEX, STAMP).unlink(missing_ok=True)
            command = [sys.executable, *self.JOB_OPTIONS, self.INDEX_LOG, self.index_job(failed)]
            subprocess.run(command, check=False)
        self._last_lines = [*outcomes.last_lines(left_out, failed, outdated)]

    def say_last_lines(self, had_nothing_to_do: bool) -> None:
        """A dry run, and one that is refused, end with nothing of ours."""
        if self._last_lines is not None or had_nothing_to_do:
            current = [n for n in self.analyses if Destination(RESULTS / n).is_published(WRITER)]
            thin = outcomes.reasons_under("Left out", self.thin)
            outcomes.say(["", *brief_table(RESULTS, current), *thin, *(self._last_lines or ())])

    def job(self, rule: str, name: str, chunk: int = 0) -> str:
        """What a rule asks of the job process, for one analysis. A change in it reruns the rule."""
        analysis, folder = self.analyses[name], RESULTS / name
        destination = inputs.destination_of(folder, analysis)
        staging = destination.staging(WRITER)
        match rule:
            case "prepare":
                return request(project_jobs.prepare_job, folder, analysis.fit_settings)
            case "fit":
                return request(run.fit_job, staging)
            case "profile":
                return request(run.profile_job, staging)
            case "bootstrap":
                return request(run.bootstrap_job, staging, chunk, self.chunks)
            case "ensemble":
                return request(run.ensemble_job, staging, chunk, self.ensemble_jobs(name))
            case "mcmc":
                return request(run.mcmc_job, staging, self.ensemble_jobs(name))
            case "estimates":
                return request(run.estimates_job, staging, self.chunks, "mcmc" in analysis.methods)
            case "report":
                return request(run.report_job, staging, analysis.extras)
            case "publish":
                read = [str(path) for path in destination.inputs]
                return request(project_jobs.publish_job, folder, destination.kind, read)
        return request(run.extra_job, staging, rule, analysis.extras[rule])

    def ensemble_jobs(self, name: str) -> int:
        return min(self.chunks, self.analyses[name].settings.get("ensembles", FitOptions.ensembles))

    def fit_checksums(self, name: str) -> list[str]:
        """Of all that a fit rests on besides its settings, the version of epilag included."""
        return [version("epilag"), *inputs.checksums(inputs.fit_inputs(self.analyses[name]))]

    def comparison_checksums(self, name: str) -> list[str]:
        return inputs.checksums(inputs.comparison_inputs(self.analyses[name]))

    def download_job(self, file: str) -> str:
        own = {name: analysis.downloads for name, analysis in self.analyses.items()}
        known = [*source_files("jhu"), *(remote for each in own.values() for remote in each)]
        remote = next(remote for remote in reversed(known) if remote.name == file)
        is_needed = any(remote in own[name] for name in own.keys() - self.optional)
        return request(project_jobs.download_job, self.RECEIPTS / file, asdict(remote), is_needed)

    @staticmethod
    def raw_file(name: str) -> tuple[Path, bool]:
        """Where a download goes, and whether it is there with its checksum."""
        path = RAW_FOLDER / name
        return path, path.is_file() and path.with_name(f"{name}.sha256").is_file()

    def index_job(self, failed: Mapping[str, str] | None = None) -> str:
        absent = {**self.thin, **outcomes.missing_downloads(self.analyses), **(failed or {})}
        return request(project_jobs.index_job, RESULTS, [*self.analyses, *self._earlier()], absent)

    def index_checksums(self) -> list[str]:
        """Of the analyses that the index lists and this run does not make."""
        files = [SUMMARY, f"{PRIVATE}/analysis.json"]
        paths = [RESULTS / name / file for name in self._earlier() for file in files]
        return [*self.analyses, *self.thin, *self._earlier(), *inputs.checksums(paths)]

    def _earlier(self) -> list[str]:
        names = sorted(path.parent.name for path in RESULTS.glob(f"*/{SUMMARY}"))
        return [name for name in names if name not in self.analyses]

    def paper_job(self, paper: str) -> str:
        return request(project_jobs.paper_job, Path(self.STAGED_REPRODUCTION, paper))

    def chart_job(self, folder: str, number: int) -> str:
        return request(project_jobs.chart_job, Path(folder), number)

    def paper_fit_job(self, folder: str, downloads: list[str]) -> str:
        return request(project_jobs.paper_fit_job, Path(folder), downloads)

    def reproduction_job(self, parts: list[str]) -> str:
        return request(project_jobs.reproduction_job, self.REPRODUCTION.folder, parts)
