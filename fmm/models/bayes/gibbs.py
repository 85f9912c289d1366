"""The Metropolis-within-Gibbs sampler of the Bayesian Lee–Carter model.

The model is linear in a and k given b, and in a and b given k. Under the cells' normal likelihood
each of these blocks is therefore drawn whole, and the cells correct the draw to the exact model.

Here b is N·b_x and k is k_t / N, for N age groups: k is the change in the average age group.
Arrays run over chains, sexes, and then ages or years.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import null_space

from fmm._cache import Arrays
from fmm.models.bayes.mcmc import (
    CHAINS,
    Axes,
    NoiseStep,
    NormalCells,
    PoissonCells,
    adaptation,
    grid_step,
    normal_draw,
    unit_normal_draw,
)

MAX_CORRELATION = 0.95
#: The mean and the standard deviation of the AR(1) slope's prior.
SLOPE_PRIOR = 0.5, 0.2
#: With fewer events than this in all, an age's level is too far from normal to join the blocks.
FEW_EVENTS = 20
# The axes that one Metropolis test covers, where there is a test for each chain, sex or age.
_BY_CHAIN, _BY_SEX, _BY_AGE = (1, 2, 3), (2, 3), (3,)


def sweeps(data: Arrays, rng: np.random.Generator) -> Iterator[Arrays]:
    """The parameters of all chains after each sweep, from the end of warm-up on.

    ``data`` has the ``values`` by sex, age and year, their ``exposure`` if they are counts, the
    scales of `Priors`, ``walk``, which is false for an AR(1) index, and each age's ``group``.
    The ages of group 1, if there are any, have a noise of their own.
    """
    sampler = _Sampler(data, rng)
    names = "a", "b", "k", "drift", "slope", "shock", "noise", "correlation", "direction"
    for adapt in adaptation():
        sampler.sweep(adapt)
        if not adapt:
            yield {name: getattr(sampler, name) for name in names}


class _Sampler:
    """The state of all chains, and a method for each step of a sweep."""

    def __init__(self, data: Arrays, rng: np.random.Generator) -> None:
        values, self.rng, self.walk = data["values"], rng, bool(data["walk"])
        self.a_scale, self.b_scale = float(data["a_scale"]), float(data["b_scale"])
        self.k_scale, self.drift_scale = float(data["k_scale"]), float(data["drift_scale"])
        self.sexes, self.ages, self.years = values.shape
        self.group, groups = data["group"], data["group"].max() + 1
        self.cells: NormalCells = NormalCells(values)
        self.sparse = np.zeros(values.shape[:2], bool)
        if "exposure" in data:
            self.cells = PoissonCells(values, data["exposure"])
            self.sparse = np.nansum(values, axis=2) < FEW_EVENTS
        self.noise_step = NoiseStep(self.cells, self.group, groups)

        a, b, k, noise = _least_squares(self.cells)
        self.a, self.b, self.k = (np.stack([start] * CHAINS) for start in (a, b, k))
        self.direction = np.where(self.b < 0, -1.0, 1.0)
        # The chains start apart, so that R-hat can tell whether they have met.
        apart = np.exp(rng.uniform(-1, 1, (2, CHAINS, self.sexes)))
        self.noise = np.dstack([noise * apart[0]] * groups)
        self.shock = (np.diff(k).std(axis=1) + 0.01) * apart[1]
        self.drift, self.correlation = np.zeros((CHAINS, self.sexes)), np.zeros(CHAINS)
        self.slope = np.full(self.drift.shape, 1 if self.walk else SLOPE_PRIOR[0], float)
        # Its columns span the indices that sum to zero. The last, empty one stands for the drift.
        self.basis = np.pad(null_space([np.ones(self.years)]), [(0, 0), (0, 1)])

    def sweep(self, adapt: float) -> None:
        """Update every parameter once. During warm-up, ``adapt`` is above 0 and tunes the steps."""
        noise = self.noise[..., self.group, None]
        self.cells.refresh(_surface(self.a, self.b, self.k), noise, self.rng, adapt)
        weight = self.cells.weight(noise)
        if adapt:
            self._tune(weight)
        self._draw_index(weight)
        self._draw_loadings(weight)
        if isinstance(self.cells, PoissonCells) and self.sparse.any():
            self._draw_sparse_levels(self.cells)
        mean = _surface(self.a, self.b, self.k)
        self._propose(_BY_SEX, noise=self.noise_step.propose(mean, self.noise, self.rng, adapt))
        self._draw_shocks()
        if not self.walk:
            self._draw_slopes()

    def _tune(self, weight: np.ndarray) -> None:
        """Set the spacing of the index's log size to its standard error."""
        b_variance = 1 / (_over_years(weight, self.k**2) + self.b_scale**-2)
        error = np.sqrt(b_variance.sum(axis=2).mean(axis=0)) / self.ages
        self.size_spacing = np.stack([np.minimum(error, 0.3)] * CHAINS)

    def _levels(self, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The mean and variance of a where b·k is 0, and the weighted values less that mean.

        A sparse age keeps its present level, with no variance.
        """
        variance = ~self.sparse / (weight.sum(axis=3) + self.a_scale**-2)
        mean = np.where(self.sparse, self.a, variance * (weight * self.cells.value).sum(axis=3))
        return mean, variance, weight * (self.cells.value - mean[..., None])

    def _draw_index(self, weight: np.ndarray) -> None:
        """Draw k and the drift of both sexes with a integrated out, and then a."""
        a_mean, a_variance, centered = self._levels(weight)
        loaded = weight * self.b[..., None]
        from_data = -(loaded * a_variance[..., None]).mT @ loaded
        from_data += np.eye(self.years) * (self.b[..., None, :] @ loaded)
        from_data = self.basis.T @ from_data @ self.basis
        from_data[..., -1, -1] = self.drift_scale**-2

        # The standardised shocks are linear in the unknowns: a row for each year but the first.
        shocks = self.basis[1:] - self.slope[..., None, None] * self.basis[:-1]
        shocks[..., -1] = -1
        shocks = np.concatenate((shocks / self.shock[..., None, None]).swapaxes(0, 1), axis=2)
        rho = self.correlation[:, None, None]
        precision = shocks.mT @ shocks * (-rho / (1 - rho**2))
        for sex in range(self.sexes):
            own = slice(sex * self.years, (sex + 1) * self.years)
            from_prior = shocks[..., own].mT @ shocks[..., own] / (1 - rho**2)
            precision[:, own, own] = from_data[:, sex] + from_prior

        linear = (self.b[..., None, :] @ centered @ self.basis).reshape(CHAINS, -1)
        drawn = normal_draw(precision, linear, self.rng).reshape(self.k.shape)
        k = drawn @ self.basis.T
        a = self.rng.normal(a_mean - a_variance * _over_years(loaded, k), np.sqrt(a_variance))
        self._propose(_BY_CHAIN, a=a, k=k, drift=drawn[..., -1])

    def _draw_loadings(self, weight: np.ndarray) -> None:
        """Rescale k, its drift and its shock with a and b integrated out, and then draw those.

        The data fix only the product b·k. Where some loadings are uncertain, the others' share of
        their fixed sum is too, and it can change only together with the size of k.
        """
        a_mean, a_variance, centered = self._levels(weight)
        along, evidence = _over_years(weight, self.k), _over_years(centered, self.k)
        information = _over_years(weight, self.k**2) - a_variance * along**2

        def loadings(size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """The mean and variance of b for the index ``size``·k, before their sum is fixed."""
            variance = 1 / (size[..., None] ** 2 * information + self.b_scale**-2)
            linear = size[..., None] * evidence + self.direction * self.b_scale**-2
            return variance * linear, variance

        def log_density(log_size: np.ndarray) -> np.ndarray:
            size = np.exp(log_size)
            mean, variance = loadings(size)
            excess, total = (self.direction * mean).sum(axis=-1) - self.ages, variance.sum(axis=-1)
            fit = (mean**2 / variance + np.log(variance)).sum(axis=-1)
            constraint = excess**2 / total + np.log(total)
            prior = np.log(size * self.shock / self.k_scale) ** 2
            prior += (size * self.drift / self.drift_scale) ** 2
            return 0.5 * (fit - constraint - prior) + log_size

        size = np.exp(grid_step(log_density, self.size_spacing, self.rng))
        mean, variance = loadings(size)
        b = self.rng.normal(mean, np.sqrt(variance))
        excess = (self.direction * b).sum(axis=2) - self.ages
        b -= self.direction * variance * (excess / variance.sum(axis=2))[..., None]
        a = self.rng.normal(a_mean - a_variance * along * size[..., None] * b, np.sqrt(a_variance))
        k = size[..., None] * self.k
        self._propose(_BY_SEX, a=a, b=b, k=k, drift=size * self.drift, shock=size * self.shock)

    def _draw_sparse_levels(self, cells: PoissonCells) -> None:
        """Take a random-walk step in each level. An age with no events has only an upper limit."""
        events = (cells.counts * cells.known).sum(axis=2)
        a = self.rng.normal(self.a, 2.4 / np.sqrt(events + 8 * self.a_scale**-2))
        noise = self.noise[..., self.group, None]
        old, new = (_surface(level, self.b, self.k) for level in (self.a, a))
        change = (cells.log_likelihood(new, noise) - cells.log_likelihood(old, noise)).sum(axis=3)
        change -= 0.5 * (a**2 - self.a**2) / self.a_scale**2
        self.a = np.where(cells.accept(new, noise, self.rng, _BY_AGE, change), a, self.a)

    def _innovations(self) -> np.ndarray:
        return self.k[..., 1:] - self.drift[..., None] - self.slope[..., None] * self.k[..., :-1]

    def _draw_shocks(self) -> None:
        """Draw the shocks' common size and, for two sexes, their ratio and their correlation."""
        innovations, steps = self._innovations(), self.years - 1
        products = innovations @ innovations.mT
        squares, cross = products.diagonal(axis1=1, axis2=2), products[:, 0, -1]

        def log_density(log_shock: np.ndarray, rho: np.ndarray) -> np.ndarray:
            total = log_shock.sum(axis=-1)
            distance = (squares * np.exp(-2 * log_shock)).sum(axis=-1)
            distance = (distance - 2 * rho * cross * np.exp(-total)) / (1 - rho**2)
            prior = ((log_shock - np.log(self.k_scale)) ** 2).sum(axis=-1)
            return -0.5 * (distance + prior) - steps * (total + 0.5 * np.log1p(-(rho**2)))

        def move_shocks(way: np.ndarray) -> None:
            start, rho = np.log(self.shock), self.correlation
            shift = grid_step(lambda x: log_density(start + x[..., None] * way, rho), gap, self.rng)
            self.shock = np.exp(start + shift[:, None] * way)

        def of_correlation(shift: np.ndarray) -> np.ndarray:
            share = np.tanh(start + shift)
            return log_density(np.log(self.shock), MAX_CORRELATION * share) + np.log1p(-(share**2))

        gap = np.full(CHAINS, 0.7 / np.sqrt(steps))
        move_shocks(np.ones(self.sexes))
        if self.sexes == 2:
            move_shocks(np.array([0.5, -0.5]))
            start = np.arctanh(self.correlation / MAX_CORRELATION)
            shift = grid_step(of_correlation, 2 * gap, self.rng)
            self.correlation = MAX_CORRELATION * np.tanh(start + shift)

    def _draw_slopes(self) -> None:
        """Draw each sex's slope from its normal conditional, cut to the interval from 0 to 1."""
        rho, (prior_mean, prior_sd) = self.correlation[:, None], SLOPE_PRIOR
        self.slope = self.slope.copy()
        for sex in range(self.sexes):
            z = self._innovations() / self.shock[..., None]
            lagged = self.k[:, sex, :-1] / self.shock[:, sex, None]
            target = z[:, sex] - rho * z[:, sex - 1] + self.slope[:, sex, None] * lagged
            weighted = lagged / (1 - rho**2)
            variance = 1 / ((weighted * lagged).sum(axis=1) + prior_sd**-2)
            mean = variance * ((weighted * target).sum(axis=1) + prior_mean * prior_sd**-2)
            self.slope[:, sex] = unit_normal_draw(mean, np.sqrt(variance), self.rng)

    def _propose(self, over: Axes, **proposal: np.ndarray) -> None:
        """Take new values where the cells accept them."""
        new = vars(self) | proposal
        mean = _surface(new["a"], new["b"], new["k"])
        moved = self.cells.accept(mean, new["noise"][..., self.group, None], self.rng, over)
        for name, values in proposal.items():
            values[~moved] = getattr(self, name)[~moved]
            setattr(self, name, values)


def _surface(a: np.ndarray, b: np.ndarray, k: np.ndarray) -> np.ndarray:
    return a[..., None] + b[..., None] * k[..., None, :]


def _over_years(cells: np.ndarray, index: np.ndarray) -> np.ndarray:
    """For each age, the sum over the years of the cells times the index."""
    return (cells @ index[..., None])[..., 0]


def _least_squares(cells: NormalCells) -> tuple[np.ndarray, ...]:
    """Starting values: a, b with a mean |b| of 1, k with a mean of 0, and the noise."""
    weight = cells.weight(np.array(0.1))
    a = (weight * cells.value).sum(axis=2) / weight.sum(axis=2)
    centered = cells.value - a[..., None]
    k = np.linalg.svd(centered * np.sqrt(weight), full_matrices=False)[2][:, 0]
    k -= k.mean(axis=1, keepdims=True)
    # The sexes must agree on which way is up, or their correlation would change its sign.
    k *= np.where(k @ k[0] < 0, -1, 1)[:, None]
    b = _over_years(weight * centered, k) / (_over_years(weight, k**2) + 1e-12)
    if b.sum() < 0:
        b, k = -b, -k
    b[np.abs(b) < 1e-9] = 1e-9
    size = np.abs(b).mean(axis=1, keepdims=True)
    excess = (cells.value - _surface(a, b, k)) ** 2 - cells.variance
    variance = (weight**2 * excess).sum(axis=(1, 2)) / (weight**2).sum(axis=(1, 2))
    return a, b / size, k * size, np.sqrt(np.maximum(variance, 1e-4))
