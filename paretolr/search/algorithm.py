"""What our pymoo algorithms share."""

import inspect
from typing import Any

from pymoo.core.algorithm import Algorithm

from paretolr._errors import check_choice


class CheckedAlgorithm(Algorithm):
    """Refuses a misspelt option, which pymoo would accept and ignore."""

    pop: Any

    def __init__(self, **options: Any) -> None:
        known = [name for cls in (type(self), Algorithm) for name in inspect.signature(cls).parameters]
        for option in options:
            check_choice("option", option, [name for name in known if name not in ("kwargs", "options")])
        super().__init__(**options)
