"""`history="all"`: a log of the models that a search scores."""

import array

import numpy as np

MOST_MEGABYTES = 256


class VisitLog:
    """A row of generation, σ, fitness and theta for each model. Once full, it takes only those that join the front."""

    def __init__(self, n_objectives: int, n_coef: int) -> None:
        self.n_left_out = 0
        self._n_objectives = n_objectives
        self._width = 2 + n_objectives + n_coef
        self._numbers = array.array("d")  # unlike a list of arrays, it costs nothing more for models that come singly

    def add(self, generation: int, sigma: float, fitness: np.ndarray, thetas: np.ndarray, joined: np.ndarray) -> None:
        """`joined` has the places of those models that joined the front."""
        rows = np.column_stack([np.tile([generation, sigma], (len(thetas), 1)), fitness, thetas])
        n_bytes = len(self._numbers) * self._numbers.itemsize + rows.nbytes
        if self.n_left_out or n_bytes > MOST_MEGABYTES * 1e6:
            self.n_left_out += len(rows) - len(joined)
            rows = rows[np.sort(joined)]
        self._numbers.frombytes(rows.tobytes())

    def columns(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Each model's generation, σ, fitness and theta."""
        rows = np.frombuffer(self._numbers).reshape(-1, self._width)
        first_coef = 2 + self._n_objectives
        return rows[:, 0], rows[:, 1], rows[:, 2:first_coef], rows[:, first_coef:]
