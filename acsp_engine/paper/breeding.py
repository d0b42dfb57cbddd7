"""Crossover and mutation, (21)-(23)."""

import numpy as np

from acsp_engine.paper.flock import Floats, Flock, other_crows
from acsp_engine.paper.model import Model
from acsp_engine.paper.starts import random_flock

CROSSOVER_CHANCE = 0.5  # Pc
LEAST_MUTATION_CHANCE, ADDED_MUTATION_CHANCE = 0.0, 0.5  # pmin, pmax


def cross(model: Model, flock: Flock, rng: np.random.Generator) -> tuple[Flock, Floats]:
    """For each crow the fittest of its own x and two children's, all with the new u."""
    crows = len(flock.loads)
    partner = flock.take(other_crows(crows, rng))
    share = rng.random((crows, 1)) * (rng.random((crows, 1)) < CROSSOVER_CHANCE)
    blended = flock.loads + share * (partner.loads - flock.loads)
    own = Flock(flock.routes, np.where(model.is_freighter, flock.loads, blended))

    swapped = rng.random(flock.loads.shape) < CROSSOVER_CHANCE
    fittest, least = own, model.fitness(own)
    for from_partner in (swapped, ~swapped):
        child = own.overlaid(partner, from_partner & model.is_freighter)
        fitness = model.fitness(child)
        fittest, least = fittest.overlaid(child, fitness < least), np.minimum(fitness, least)
    return fittest, least


def mutate(model: Model, flock: Flock, fitness: Floats, rng: np.random.Generator) -> Flock:
    """Draw one carrier of a crow afresh, the more likely the worse the crow ranks."""
    crows, carriers = flock.loads.shape
    rank = fitness.argsort(kind="stable").argsort() + 1
    mutates = rng.random(crows) < LEAST_MUTATION_CHANCE + ADDED_MUTATION_CHANCE * rank / crows
    point = np.arange(carriers) == np.floor(carriers * rng.random((crows, 1)))
    return flock.overlaid(random_flock(model, crows, rng), point & mutates[:, None])
