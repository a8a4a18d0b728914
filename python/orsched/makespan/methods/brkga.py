"""The paper's biased random-key genetic algorithm with Q-learning (Algorithm 8)."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from random import Random

from orsched.engine.decoder.keys import Keys
from orsched.engine.run import Generation
from orsched.makespan.methods.key_space import KeySpace, RandomKeyMethod
from orsched.makespan.methods.operators import Operators
from orsched.makespan.methods.parameters import choices, interval, number
from orsched.makespan.methods.population import Population
from orsched.makespan.methods.q_learning import Agent, epsilon, learning_rate, reward
from orsched.model.fields import store, whole

_LEARNED = ("population", "elite", "mutation", "inheritance")


@dataclass(frozen=True, kw_only=True)
class BrkgaQl(RandomKeyMethod):
    """Evolves a population, and searches locally in each community of its elite.

    The first four parameters list the values that Q-learning chooses from in each generation.
    `search_after` and `restart_after` count generations without improvement. By default they are
    the number of keys times the elite share, and the number of keys. Only the best
    `communities` are searched each time; with None, all are, as in the paper.
    """

    population: tuple[int, ...] = (233, 377, 610, 987, 1597, 2584)
    elite: tuple[float, ...] = (0.10, 0.15, 0.20, 0.25, 0.30)
    mutation: tuple[float, ...] = (0.01, 0.02, 0.03, 0.04, 0.05)
    inheritance: tuple[float, ...] = (0.55, 0.60, 0.65, 0.70, 0.75, 0.80)
    epsilon: tuple[float, float] = (0.1, 1.0)
    learning_rate: tuple[float, float] = (0.1, 1.0)
    discount: float = 0.8
    learn_every: int = 1
    correlation: float = 0.6
    communities: int | None = 2
    shaking: tuple[float, float] = (0.05, 0.20)
    pool_size: int = 20
    search_after: int | None = None
    restart_after: int | None = None

    def __post_init__(self) -> None:
        store(
            self,
            population=choices(self.population, "population", lambda v, what: whole(v, what, 2)),
            discount=number(self.discount, "discount"),
            learn_every=whole(self.learn_every, "learn_every", 1),
            correlation=number(self.correlation, "correlation"),
            pool_size=whole(self.pool_size, "pool_size"),
        )
        for name in ("elite", "mutation", "inheritance"):
            store(self, **{name: choices(getattr(self, name), name, number)})
        for name in ("epsilon", "learning_rate", "shaking"):
            store(self, **{name: interval(getattr(self, name), name)})
        for name in ("communities", "search_after", "restart_after"):
            if getattr(self, name) is not None:
                store(self, **{name: whole(getattr(self, name), name)})

    def _loop(self, space: KeySpace, rng: Random, start: Keys | None) -> None:
        run, size = space.run, space.size
        agent = Agent({name: getattr(self, name) for name in _LEARNED}, self.discount)
        run.q_table = agent.table
        population = Population(space, Operators(size, self.pool_size, rng))
        population.fill(max(self.population), start)
        stalled = unsearched = 0
        for generation in count(1):
            chosen = agent.choose(epsilon(run.fraction, *self.epsilon), rng)
            members, elite, mutation, inheritance = (chosen[name] for name in _LEARNED)
            before = population.best
            population.evolve(int(members), elite, mutation, inheritance)
            improved = population.best.cost < before.cost
            agent.credit(chosen, reward(*before.deciding_terms(population.best), int(members)))
            if generation % self.learn_every == 0:
                agent.learn(learning_rate(run.fraction, *self.learning_rate))
            run.generations.append(
                Generation(
                    run.seconds,
                    run.evaluations,
                    population.members[0].cost.value,
                    int(members),
                    elite,
                    mutation,
                    inheritance,
                )
            )

            unsearched += 1
            patience = size * elite if self.search_after is None else self.search_after
            if improved or unsearched > patience:
                population.intensify(elite, self.correlation, self.communities, self.shaking, rng)
                unsearched = 0
            stalled = 0 if population.best.cost < before.cost else stalled + 1
            if stalled > (size if self.restart_after is None else self.restart_after):
                population.fill(int(members))
                stalled = 0
