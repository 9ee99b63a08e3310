"""The compiled loops of ``likelihood``.

Outside the biclusters the logit of row i is μᵢ. The sparse kernels therefore sum over a whole row in closed form,
subtract the ones, and correct only the cells that a factor covers or that are missing.
Indices are unsigned, which spares numba its test for negative ones.
"""

import numpy as np

from bisslb.model.elementary import kernel, logistic, softplus, sum_of

Pattern = tuple[np.ndarray, np.ndarray]  # where each row starts, and its column indices
Compressed = tuple[np.ndarray, np.ndarray, np.ndarray]  # the same, with values


@kernel
def dense_residuals(block: np.ndarray, first_row: int, mu: np.ndarray, ones: Pattern, missing: Pattern) -> None:
    """Turn a block of rows of ABᵀ into probabilities minus data, with 0 in the missing cells."""
    one = block.dtype.type(1)
    for r in range(len(block)):
        row, i = block[r], first_row + r
        offset = mu[i]
        for j in range(len(row)):
            row[j] = logistic(row[j] + offset)
        for j in _columns(ones, i):
            row[j] -= one
        for j in _columns(missing, i):
            row[j] = 0


@kernel
def dense_loss(
    block: np.ndarray, first_row: int, mu: np.ndarray, ones: Pattern, missing: Pattern, expected_ones: np.ndarray
) -> float:
    """The loss of a block of rows of ABᵀ, which is overwritten; fills in their sums of probabilities."""
    loss, normalisers, chances = 0.0, np.empty_like(block[0]), np.empty_like(block[0])
    for r in range(len(block)):
        row, i = block[r], first_row + r
        for j in _columns(ones, i):
            loss -= row[j] + mu[i]
        for j in _columns(missing, i):
            row[j] = -np.inf
        row_loss, expected_ones[i] = _sums(row, mu[i], normalisers, chances)
        loss += row_loss
    return loss


@kernel
def count_products(A: np.ndarray, B: np.ndarray) -> int:
    """The number of non-zero terms in ABᵀ."""
    total = 0
    for k in range(len(A)):
        total += _count(A[k]) * _count(B[k])
    return total


@kernel
def sparse_row_gradient(
    A: np.ndarray, B: np.ndarray, mu: np.ndarray, ones_by_column: Pattern, missing: Pattern
) -> np.ndarray:
    """(W − Y)B, transposed."""
    by_factor = _compress(B)
    factors_of_row, factors_of_column = _transpose(_compress(A), A.shape[1]), _transpose(by_factor, B.shape[1])
    starts, factors, loadings = factors_of_column
    products, seen, columns, values = _row_buffers(B)
    gradient, totals = np.empty_like(A), B.sum(axis=1)
    row_gradient = np.empty_like(totals)
    for i in range(A.shape[1]):
        background = logistic(mu[i])
        for k in range(len(A)):
            row_gradient[k] = background * totals[k]
        count = _covered_cells(i, factors_of_row, by_factor, missing, products, seen, columns, values)
        _excess_probabilities(values[:count], mu[i])
        for n in range(count):
            j, excess = columns[n], values[n]
            for position in range(starts[j], starts[j + 1]):
                row_gradient[factors[position]] += excess * loadings[position]
        for k in range(len(A)):
            gradient[k, i] = row_gradient[k]
    _subtract_ones(gradient, by_factor, ones_by_column)
    return gradient


@kernel
def sparse_column_gradient(A: np.ndarray, B: np.ndarray, mu: np.ndarray, ones: Pattern, missing: Pattern) -> np.ndarray:
    """(W − Y)ᵀA, transposed."""
    rows_by_factor, by_factor = _compress(A), _compress(B)
    factors_of_row = starts, factors, loadings = _transpose(rows_by_factor, A.shape[1])
    products, seen, columns, values = _row_buffers(B)
    gradient, totals = np.zeros_like(B), np.zeros(len(A), A.dtype)
    for i in range(A.shape[1]):
        if starts[i] == starts[i + 1]:
            continue
        background = logistic(mu[i])
        count = _covered_cells(i, factors_of_row, by_factor, missing, products, seen, columns, values)
        _excess_probabilities(values[:count], mu[i])
        for position in range(starts[i], starts[i + 1]):
            target, loading = gradient[factors[position]], loadings[position]
            totals[factors[position]] += background * loading
            for n in range(count):
                target[columns[n]] += loading * values[n]
    for k in range(len(B)):
        target, total = gradient[k], totals[k]
        for j in range(len(target)):
            target[j] += total
    _subtract_ones(gradient, rows_by_factor, ones)
    return gradient


@kernel
def sparse_loss(
    A: np.ndarray, B: np.ndarray, mu: np.ndarray, ones: Pattern, missing: Pattern, expected_ones: np.ndarray
) -> float:
    """The loss; fills in each row's sum of probabilities."""
    factors_of_row, by_factor = _transpose(_compress(A), A.shape[1]), _compress(B)
    products, seen, columns, values = _row_buffers(B)
    loss, normalisers, chances = 0.0, np.empty_like(values), np.empty_like(values)
    for i in range(A.shape[1]):
        count = _covered_cells(i, factors_of_row, by_factor, missing, products, seen, columns, values)
        row_loss, row_expected = _sums(values[:count], mu[i], normalisers, chances)
        others = B.shape[1] - count
        expected_ones[i] = row_expected + others * logistic(mu[i])
        loss += row_loss + others * softplus(mu[i]) - len(_columns(ones, i)) * mu[i]
        if count:
            for n in range(count):
                products[columns[n]] = values[n]
            for j in _columns(ones, i):
                loss -= products[j]
            for n in range(count):
                products[columns[n]] = 0
    return loss


@kernel
def _covered_cells(
    i: int,
    factors_of_row: Compressed,
    by_factor: Compressed,
    missing: Pattern,
    products: np.ndarray,
    seen: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
) -> int:
    """List the cells of row i that a factor covers, with their entries of ABᵀ, and the missing ones, with −∞."""
    row_starts, factors, row_loadings = factors_of_row
    starts, members, loadings = by_factor
    count = 0
    for j in missing[1][missing[0][i] : missing[0][i + 1]]:
        columns[count], products[j], seen[j] = j, -np.inf, 1
        count += 1
    for row_position in range(row_starts[i], row_starts[i + 1]):
        k, loading = factors[row_position], row_loadings[row_position]
        for position in range(starts[k], starts[k + 1]):
            j = members[position]
            products[j] += loading * loadings[position]
            columns[np.uint64(count)] = j  # kept only if the count moves on: a branch here would be mispredicted
            count += 1 - seen[j]
            seen[j] = 1
    for n in range(count):
        j = columns[n]
        values[n], products[j], seen[j] = products[j], 0, 0
    return count


@kernel
def _row_buffers(B: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    size = B.shape[1] + 1
    return np.zeros(size, B.dtype), np.zeros(size, np.int8), np.empty(size, np.uint32), np.empty(size, B.dtype)


@kernel
def _excess_probabilities(products: np.ndarray, offset: float) -> None:
    background = logistic(offset)
    for n in range(len(products)):
        products[n] = logistic(products[n] + offset) - background


@kernel
def _sums(products: np.ndarray, offset: float, normalisers: np.ndarray, chances: np.ndarray) -> tuple[float, float]:
    """The last two arrays are scratch: a loop that also added up in float64 would run at half the width."""
    for n in range(len(products)):
        logit = products[n] + offset
        normalisers[n], chances[n] = softplus(logit), logistic(logit)
    return sum_of(normalisers[: len(products)]), sum_of(chances[: len(products)])


@kernel
def _subtract_ones(gradient: np.ndarray, by_factor: Compressed, ones: Pattern) -> None:
    starts, members, loadings = by_factor
    one_starts, partners = ones
    for k in range(len(gradient)):
        target = gradient[k]
        for position in range(starts[k], starts[k + 1]):
            member, loading = members[position], loadings[position]
            for n in range(one_starts[member], one_starts[member + 1]):
                target[partners[n]] -= loading


@kernel
def _columns(pattern: Pattern, i: int) -> np.ndarray:
    return pattern[1][pattern[0][i] : pattern[0][i + 1]]


@kernel
def _count(values: np.ndarray) -> int:
    count = 0
    for n in range(len(values)):
        count += values[n] != 0
    return count


@kernel
def _compress(loadings: np.ndarray) -> Compressed:
    size = _count(loadings.ravel()) + 1
    starts, members, values = (
        np.zeros(len(loadings) + 1, np.uint64),
        np.empty(size, np.uint32),
        np.empty(size, loadings.dtype),
    )
    count = np.uint64(0)
    for k in range(len(loadings)):
        row = loadings[k]
        for i in range(len(row)):
            if row[i] != 0:
                members[count], values[count] = i, row[i]
                count += np.uint64(1)
        starts[k + 1] = count
    return starts, members[:count], values[:count]


@kernel
def _transpose(matrix: Compressed, n_columns: int) -> Compressed:
    starts, members, values = matrix
    new_starts = np.zeros(n_columns + 1, np.uint64)
    for member in members:
        new_starts[member + 1] += 1
    for j in range(n_columns):
        new_starts[j + 1] += new_starts[j]
    free, new_members, new_values = new_starts.copy(), np.empty_like(members), np.empty_like(values)
    for k in range(len(starts) - 1):
        for position in range(starts[k], starts[k + 1]):
            j = members[position]
            new_members[free[j]], new_values[free[j]] = k, values[position]
            free[j] += 1
    return new_starts, new_members, new_values
