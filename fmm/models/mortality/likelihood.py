"""How deaths scatter about a model: three exponential families, each with its canonical link."""

from abc import ABC, abstractmethod

import numpy as np
import xarray as xr

from fmm.demography.surface import describe, locate
from fmm.errors import InputError
from fmm.models.scale import Zeros, required_exposure, to_scale


class Likelihood(ABC):
    """A cell's log-likelihood is ``size · (outcome · η − cumulant(η))`` plus a constant."""

    @abstractmethod
    def observe(self, data: xr.DataArray, zeros: Zeros) -> tuple[np.ndarray, np.ndarray]:
        """The outcome of each cell, and its size: person-years, lives, or 1."""

    @abstractmethod
    def link(self, outcome: np.ndarray, size: np.ndarray) -> np.ndarray:
        """A finite η for each outcome, to start from."""

    @abstractmethod
    def cumulant(self, eta: np.ndarray) -> np.ndarray:
        """The function whose first two derivatives are the moments."""

    @abstractmethod
    def moments(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance of an outcome of size 1."""

    @abstractmethod
    def saturated(self, outcome: np.ndarray) -> np.ndarray:
        """The greatest value of ``outcome · η − cumulant(η)``."""

    @abstractmethod
    def log_density(self, outcome: np.ndarray, size: np.ndarray, deviance: float) -> np.ndarray:
        """The log-likelihood of each cell, plus half its deviance."""

    @abstractmethod
    def sample(
        self, eta: np.ndarray, size: np.ndarray, dispersion: float, rng: np.random.Generator
    ) -> np.ndarray:
        """New outcomes. Only the normal family has a use for the dispersion."""

    def rates(self, eta: np.ndarray) -> np.ndarray:
        """Rates per person-year."""
        return np.exp(eta)

    def predictor(self, rates: np.ndarray) -> np.ndarray:
        """The η that gives these rates."""
        return np.log(rates)


class Poisson(Likelihood):
    """Deaths are Poisson with mean exposure × exp(η)."""

    def observe(self, data: xr.DataArray, zeros: Zeros) -> tuple[np.ndarray, np.ndarray]:
        return data.values, _exposure_for_counts(data)

    def link(self, outcome: np.ndarray, size: np.ndarray) -> np.ndarray:
        return np.log(np.where(outcome > 0, outcome, 0.5 / size))

    def cumulant(self, eta: np.ndarray) -> np.ndarray:
        return np.exp(eta)

    def moments(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = np.exp(eta)
        return mean, mean

    def saturated(self, outcome: np.ndarray) -> np.ndarray:
        return _x_log_x(outcome) - outcome

    def log_density(self, outcome: np.ndarray, size: np.ndarray, deviance: float) -> np.ndarray:
        return -_stirling_remainder(outcome * size)

    def sample(
        self, eta: np.ndarray, size: np.ndarray, dispersion: float, rng: np.random.Generator
    ) -> np.ndarray:
        return rng.poisson(size * np.exp(eta)) / size


class Binomial(Likelihood):
    """Of exposure + deaths / 2 lives, each dies within a year with log odds η."""

    def observe(self, data: xr.DataArray, zeros: Zeros) -> tuple[np.ndarray, np.ndarray]:
        exposure, rates = _exposure_for_counts(data), data.values
        if (rates > 2).any():
            raise InputError(
                f"{describe(data)} is above 2 at {locate(data > 2)}, which makes more deaths than "
                "lives. Close the ages earlier, or use likelihood='poisson'."
            )
        return rates / (1 + rates / 2), exposure * (1 + rates / 2)

    def link(self, outcome: np.ndarray, size: np.ndarray) -> np.ndarray:
        return np.log((outcome + 0.5 / size) / (1 - outcome + 0.5 / size))

    def cumulant(self, eta: np.ndarray) -> np.ndarray:
        return np.log1p(np.exp(eta))

    def moments(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = 1 / (1 + np.exp(-eta))
        return mean, mean * (1 - mean)

    def saturated(self, outcome: np.ndarray) -> np.ndarray:
        return _x_log_x(outcome) + _x_log_x(1 - outcome)

    def log_density(self, outcome: np.ndarray, size: np.ndarray, deviance: float) -> np.ndarray:
        lives, dead, alive = map(_stirling_remainder, (size, size * outcome, size * (1 - outcome)))
        return lives - dead - alive

    def sample(
        self, eta: np.ndarray, size: np.ndarray, dispersion: float, rng: np.random.Generator
    ) -> np.ndarray:
        lives = np.ceil(size).astype(int)
        return rng.binomial(lives, self.moments(eta)[0]) / lives

    def rates(self, eta: np.ndarray) -> np.ndarray:
        return 1 / (0.5 + np.exp(-eta))

    def predictor(self, rates: np.ndarray) -> np.ndarray:
        return np.log(rates / (1 - rates / 2))


class Normal(Likelihood):
    """Log rates are normal about η with one variance: least squares, which needs no exposure."""

    def observe(self, data: xr.DataArray, zeros: Zeros) -> tuple[np.ndarray, np.ndarray]:
        return to_scale(data, "log", zeros), np.ones(data.shape)

    def link(self, outcome: np.ndarray, size: np.ndarray) -> np.ndarray:
        return outcome

    def cumulant(self, eta: np.ndarray) -> np.ndarray:
        return eta**2 / 2

    def moments(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return eta, np.ones_like(eta)

    def saturated(self, outcome: np.ndarray) -> np.ndarray:
        return outcome**2 / 2

    def log_density(self, outcome: np.ndarray, size: np.ndarray, deviance: float) -> np.ndarray:
        variance = max(deviance / outcome.size, np.finfo(float).tiny)
        return np.full(outcome.size, (variance - 1 - np.log(2 * np.pi * variance)) / 2)

    def sample(
        self, eta: np.ndarray, size: np.ndarray, dispersion: float, rng: np.random.Generator
    ) -> np.ndarray:
        return rng.normal(eta, np.sqrt(dispersion))


LIKELIHOODS: dict[str, Likelihood] = {
    "poisson": Poisson(),
    "binomial": Binomial(),
    "normal": Normal(),
}


def _exposure_for_counts(data: xr.DataArray) -> np.ndarray:
    exposure = required_exposure(data, "fit the log rates with likelihood='normal'")
    negative = (data.values < 0) | (exposure < 0)
    if negative.any():
        raise InputError(
            f"{describe(data)} has a negative rate or exposure at "
            f"{locate(data.copy(data=negative))}."
        )
    return exposure


def _x_log_x(x: np.ndarray) -> np.ndarray:
    return x * np.log(np.where(x > 0, x, 1))


def _stirling_remainder(count: np.ndarray) -> np.ndarray:
    """ln n! − (n ln n − n), for counts that need not be whole."""
    from scipy.special import gammaln

    return gammaln(count + 1) - _x_log_x(count) + count
