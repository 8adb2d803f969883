"""A pymoo callback in a study, whose runs may be made in another process or read back from a folder."""

import copy
import dataclasses
import inspect

from paretolr._errors import warn
from paretolr.search.settings import Settings, has_callback
from paretolr.studies.running.runner import Runner


def with_safe_callback(settings: Settings, runner: Runner) -> Settings:
    """Runs report to the user's own callback where they can, and otherwise the user is told."""
    if not has_callback(settings.method):
        return settings
    has_workers = runner.n_jobs not in (None, 1) or runner.client is not None
    # What a callback object collects would change a stored study's identity, and the same call would not resume.
    is_stored_object = runner.out is not None and not inspect.isfunction(getattr(settings.method, "callback", None))
    if not (has_workers or is_stored_object):
        return settings
    warn(
        f"With n_jobs=, client= or out=, runs call copies of {settings.name}'s callback, so yours collects nothing. "
        'In compare, history="all" keeps what each run visited.'
    )
    return dataclasses.replace(settings, method=copy.deepcopy(settings.method))
