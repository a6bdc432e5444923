"""Mixtures of normal densities in standard normal space, from which importance sampling draws."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phical.arrays import FloatArray


@dataclass(frozen=True)
class Mixture:
    """Components with shares[k] and centres[k, variable]. The first few have a covariance of root·rootᵀ, the rest of I."""

    shares: FloatArray
    centres: FloatArray
    roots: tuple[FloatArray, ...] = ()

    def draw(self, count: int, rng: "np.random.Generator") -> FloatArray:
        """Return samples u[variable, sample]."""
        counts = rng.multinomial(count, self.shares)
        u = rng.standard_normal((count, self.centres.shape[1]))
        for root, end, size in zip(self.roots, np.cumsum(counts), counts, strict=False):
            u[end - size : end] = u[end - size : end] @ root.T
        u += self.centres.repeat(counts, axis=0)
        return np.ascontiguousarray(u.T)

    @cached_property
    def _whitening(self) -> list[tuple[FloatArray, float]]:
        """Each root's inverse, and the logarithm of its determinant."""
        return [(np.asarray(np.linalg.inv(root)), float(np.linalg.slogdet(root)[1])) for root in self.roots]

    def weights(self, u: FloatArray) -> FloatArray:
        """Return the standard normal density over the mixture's, at each sample."""
        logs = self.centres @ u - (self.centres**2).sum(axis=1)[:, None] / 2
        u = np.ascontiguousarray(u)
        squares = np.einsum("ij,ij->j", u, u)
        for k, (inverse, volume) in enumerate(self._whitening):
            white = inverse @ u
            white -= inverse @ self.centres[k, :, None]
            logs[k] = (squares - np.einsum("ij,ij->j", white, white)) / 2 - volume
        top = logs.max(axis=0)
        logs -= top
        return np.asarray(np.exp(-top) / (self.shares @ np.exp(logs, out=logs)))

    def joined(self, other: "Mixture", share: float) -> "Mixture":
        """Return this mixture with `share` given over to another, whose covariances are all I."""
        shares = np.concatenate([(1 - share) * self.shares, share * other.shares])
        return Mixture(shares, np.vstack([self.centres, other.centres]), self.roots)


def _nearest(centres: FloatArray, u: FloatArray) -> FloatArray:
    """Return member[k, sample], which is 1 where centre k is the sample's nearest."""
    labels = (centres @ u - (centres**2).sum(axis=1)[:, None] / 2).argmax(axis=0)
    return np.asarray(labels == np.arange(len(centres))[:, None], dtype=np.float64)


def fit(u: FloatArray, weights: FloatArray, components: int, rng: "np.random.Generator") -> Mixture:
    """Return a mixture that covers the weighted samples u: one component per k-means cluster, and a unit twin of each.

    The twins keep the importance weights bounded where a cluster is narrow.
    """
    n, count = u.shape
    weights = weights / weights.sum()
    # Flattened weights give the lesser failure regions clusters of their own.
    pull = np.sqrt(weights)
    centres: list[FloatArray] = []
    distance = np.full(count, 1e12)
    while len(centres) < components and distance @ pull > 0:
        centres.append(u[:, rng.choice(count, p=distance * pull / (distance @ pull))])
        distance = np.minimum(distance, ((u - centres[-1][:, None]) ** 2).sum(axis=0))
    means = np.array(centres)
    for _ in range(6):
        member = _nearest(means, u) * weights
        member = member[member.sum(axis=1) > 0]
        mass = member.sum(axis=1)
        member /= mass[:, None]
        means = member @ u.T
    roots = []
    for row, mean in zip(member, means, strict=True):
        inside = row > 0
        centred = u[:, inside] - mean[:, None]
        covariance = (centred * row[inside]) @ centred.T
        # A covariance from few samples is mostly noise, so it is drawn towards a sphere.
        trust = 1 / (1 + n**2 * (row @ row))
        values, vectors = np.linalg.eigh(
            trust * covariance + (1 - trust) * np.trace(covariance) / n * np.eye(n)
        )
        values = np.maximum(values, 1e-8)
        roots.append(vectors * np.sqrt(values * (1 + np.maximum(1 - values, 0) ** 2)))
    shares = 0.8 * mass + 0.2 / len(mass)
    return Mixture(shares, means, tuple(roots)).joined(Mixture(shares, means), 0.5)
