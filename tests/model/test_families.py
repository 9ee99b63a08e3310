import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import expit

from bisslb.model.encoding import Encoding
from bisslb.model.families import Binomial, NegativeBinomial, Normal
from bisslb.model.table_likelihood import TableLikelihood
from bisslb.values import as_table

SHAPE = (40, 3)
TRIALS, DISPERSIONS = np.array([1, 2, 2]), np.array([0.01, 0.5, 4])
DISTRIBUTIONS = {
    "binomial": lambda predictors: stats.binom(TRIALS, expit(predictors)),
    "counts": lambda predictors: stats.nbinom(1 / DISPERSIONS, 1 / (1 + DISPERSIONS * np.exp(predictors))),
    "normal": lambda predictors: stats.norm(predictors, np.sqrt(DISPERSIONS)),
}
FAMILIES = {
    "binomial": lambda values: Binomial(values, TRIALS),
    "counts": lambda values: NegativeBinomial(values, DISPERSIONS),
    "normal": lambda values: Normal(values, DISPERSIONS, np.ones(3)),
}


def sample(name):
    """Values with gaps, and the predictors that they were drawn at."""
    rng = np.random.default_rng(0)
    predictors = rng.normal(0, 3, SHAPE)
    values = DISTRIBUTIONS[name](predictors).rvs(random_state=rng).astype(float)
    return np.where(rng.random(SHAPE) < 0.2, np.nan, values), predictors


@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-9), ("float32", 1e-3)])
@pytest.mark.parametrize("name", FAMILIES)
def test_losses_are_scipys_densities_of_the_observed_cells(name, dtype, tolerance):
    values, predictors = sample(name)
    distribution = DISTRIBUTIONS[name](predictors)
    log_densities = distribution.logpdf(values) if name == "normal" else distribution.logpmf(values)
    losses = FAMILIES[name](values.astype(dtype)).row_losses(predictors.astype(dtype))
    np.testing.assert_allclose(losses, -np.nansum(log_densities, axis=1), atol=tolerance)


@pytest.mark.parametrize("name", FAMILIES)
def test_derivatives_are_the_numerical_ones(name):
    values, predictors = sample(name)
    family, step = FAMILIES[name](values), 1e-3
    slopes, curvatures = family.derivatives(predictors, np.zeros(SHAPE))
    for column, unit in enumerate(np.eye(3)):
        below, at, above = (family.row_losses(predictors + move * unit) for move in (-step, 0, step))
        np.testing.assert_allclose(slopes[:, column], (above - below) / (2 * step), atol=1e-4)
        np.testing.assert_allclose(curvatures[:, column], (above - 2 * at + below) / step**2, atol=1e-4)


def test_the_curvature_is_the_greatest_on_the_way_from_the_background():
    family = Binomial(np.ones((1, 3)), np.ones(3))
    curvatures = family.derivatives(np.full((1, 3), -3.0), np.array([[6.0, 1, -2]]))[1]
    np.testing.assert_allclose(curvatures[0], stats.logistic.pdf([0, -2, -3]))


def test_a_fitted_dispersion_maximises_the_likelihood():
    rng = np.random.default_rng(1)
    means = rng.lognormal(2, 1, (2000, 1))
    counts = rng.poisson(rng.gamma(2, means / 2)).astype(float)
    counts[::9] = np.nan
    best = optimize.minimize_scalar(
        lambda phi: -np.nansum(stats.nbinom.logpmf(counts, 1 / phi, 1 / (1 + phi * means))), bounds=(0.01, 10)
    )
    family = NegativeBinomial(counts, np.ones(1))
    assert family.refitted(np.log(means), np.zeros(1)).dispersions == pytest.approx(best.x, rel=0.01)
    assert family.refitted(np.log(means), np.array([400])).dispersions > 1.1 * best.x


def test_a_variance_allows_for_what_was_fitted_and_cannot_vanish():
    values = np.array([[1.0, 0], [-1, 0], [1, 0], [-1, 0], [np.nan, 0]])
    refitted = Normal(values, np.ones(2), np.ones(2)).refitted(np.zeros((5, 2)), np.full(2, 2))
    np.testing.assert_allclose(refitted.dispersions, [2, 1 / (2 * np.pi)])


def test_the_gradients_of_a_mixed_table_are_the_numerical_ones():
    rng = np.random.default_rng(2)
    values = np.column_stack([rng.normal(size=12), rng.poisson(4, (12, 10)), rng.integers(0, 3, (12, 2))])
    values[rng.random(values.shape) < 0.1] = np.nan
    table = as_table(values, ["continuous", *["count"] * 10, "dosage", "categorical"])
    encoding = Encoding.of(table)
    likelihood = TableLikelihood(encoding.values(table, "float64"), encoding)
    assert likelihood.shape == (12, 15)
    point = [rng.normal(size=shape) for shape in ((2, 12), (2, 15), 27)]
    gradients = (
        likelihood.row_gradient(*point)[0],
        likelihood.column_gradient(*point)[0],
        likelihood.evaluate(*point)[1],
    )
    for part, gradient in enumerate(gradients):

        def loss(flat, part=part):
            return likelihood.evaluate(*point[:part], flat.reshape(point[part].shape), *point[part + 1 :]).loss

        np.testing.assert_allclose(gradient.ravel(), optimize.approx_fprime(point[part].ravel(), loss, 1e-7), atol=1e-4)
