"""What our pymoo algorithms share."""

import inspect
from typing import Any

from pymoo.core.algorithm import Algorithm

from paretolr._errors import check_choice


class CheckedAlgorithm(Algorithm):
    """Refuses a misspelt option, which pymoo would accept and ignore."""

    pop: Any

    def __init__(self, **options: Any) -> None:
        parameters = [*inspect.signature(type(self)).parameters, *inspect.signature(Algorithm).parameters]
        valid_options = [name for name in parameters if name not in ("kwargs", "options")]
        for option in options:
            check_choice("option", option, valid_options)
        super().__init__(**options)
