"""The hunt's moves. They know the rules and the optimum's route, but no algorithm."""

import random
from collections.abc import Sequence

from .sketch import Ride, Sketch

Route = Sequence[tuple[int, int]]
"""The optimum's (ride, pick-up time) pairs."""


class Mutator:
    """Draws one small change at a time."""

    def __init__(self, stream: random.Random) -> None:
        self.stream = stream
        moves = {
            self._add: 2,
            self._extend_route: 5,
            self._remove: 3,
            self._set_length: 3,
            self._set_release: 3,
            self._release_when_needed: 2,
            self._set_revenue: 2,
            self._level_revenues: 0.5,
            self._rewire: 2,
            self._set_gap: 2,
            self._shift_releases: 0.5,
        }
        self._moves, self._weights = list(moves), list(moves.values())

    def mutate(self, sketch: Sketch, route: Route) -> Sketch:
        while True:
            move = (
                self.stream.choices(self._moves, self._weights)[0]
                if sketch.rides
                else self._add
            )
            changed = move(sketch, route)
            if changed.rides and self.stream.random() < 0.2:
                changed = self.stream.choices(self._moves, self._weights)[0](
                    changed, ()
                )
            if changed != sketch and changed.fits():
                return changed

    def _length(self, sketch: Sketch) -> int:
        segment = sketch.family.segment
        lengths = [
            1,
            1,
            segment // 2,
            segment // 2 + 1,
            segment,
            self.stream.randint(1, segment),
        ]
        if sketch.edges:
            lengths.append(self.stream.choice(sketch.edges)[1])
        return self.stream.choice(lengths)

    def _release(self, sketch: Sketch) -> int:
        family = sketch.family
        border = self.stream.randrange(family.segments - 1) * family.segment
        anywhere = self.stream.randrange((family.segments - 1) * family.segment)
        times = [border, border + 1, anywhere]
        if sketch.rides:
            times.append(
                self.stream.choice(sketch.rides).release + self.stream.choice([0, 0, 1])
            )
        return self.stream.choice(times)

    def _revenue(self, sketch: Sketch) -> int:
        most = sketch.family.most_revenue
        other = self.stream.choice(sketch.rides).revenue if sketch.rides else most
        choices = [
            1,
            most,
            self.stream.randint(1, most),
            other,
            other,
            other,
            other + 1,
            other - 1,
        ]
        return max(1, min(most, self.stream.choice(choices)))

    def _node(self, sketch: Sketch, source: bool, new: float) -> int:
        """A node that suits one end of a ride: a new one, or one already in use."""
        nodes = sketch.nodes
        if sketch.family.bipartite:
            nodes = [node for node in nodes if node % 2 == source]
        if nodes and self.stream.random() >= new:
            return self.stream.choice(nodes)
        return next(node for node in range(2 - source, 10**6, 2) if node not in nodes)

    def _with_new(
        self, sketch: Sketch, source: int, release: int, new: float
    ) -> Sketch:
        destination = self._node(sketch, False, new)
        ride = Ride(source, destination, release, self._revenue(sketch))
        grown = sketch.with_ride(len(sketch.rides), ride)
        if source in sketch.nodes and destination in sketch.nodes:
            return grown
        return grown.with_length(source, destination, self._length(sketch))

    def _add(self, sketch: Sketch, route: Route) -> Sketch:
        return self._with_new(
            sketch, self._node(sketch, True, 0.5), self._release(sketch), 0.7
        )

    def _extend_route(self, sketch: Sketch, route: Route) -> Sketch:
        """Chain a new ride to one of the optimum's, and the optimum's next ride to the new one."""
        if not route:
            return self._add(sketch, route)
        position = self.stream.choice(
            [len(route) - 1, self.stream.randrange(len(route))]
        )
        before, start = sketch.rides[route[position][0]], route[position][1]
        end = start + sketch.length(*before[:2]) * (before.source != before.destination)
        release = self.stream.choice([end, before.release, self._release(sketch)])
        if sketch.family.bipartite or self.stream.random() < 0.15:
            source = self._node(sketch, True, 1)
            grown = self._with_new(sketch, source, release, 0.9)
            grown = grown.with_length(before.destination, source, 1)
        else:
            grown = self._with_new(sketch, before.destination, release, 0.9)
        if position + 1 < len(route):
            grown = self._start_from(
                grown, route[position + 1][0], grown.rides[-1].destination
            )
        unused = sorted(set(range(len(sketch.rides))) - {ride for ride, _ in route})
        if unused and len(sketch.rides) == sketch.family.most_requests:
            grown = grown.with_ride(self.stream.choice(unused), None)
        return grown

    def _start_from(self, sketch: Sketch, number: int, node: int) -> Sketch:
        ride = sketch.rides[number]
        if sketch.family.bipartite:
            return sketch.with_length(node, ride.source, 1)
        moved = sketch.with_ride(number, ride._replace(source=node))
        return moved.with_length(node, ride.destination, sketch.length(*ride[:2]))

    def _pick(self, sketch: Sketch) -> tuple[int, Ride]:
        number = self.stream.randrange(len(sketch.rides))
        return number, sketch.rides[number]

    def _remove(self, sketch: Sketch, route: Route) -> Sketch:
        """Remove a ride, and close the gap that it leaves in the optimum's route."""
        number, ride = self._pick(sketch)
        order = [served for served, _ in route]
        if number in order[:-1] and not sketch.family.bipartite:
            sketch = self._start_from(
                sketch, order[order.index(number) + 1], ride.source
            )
        return sketch.with_ride(number, None)

    def _set_length(self, sketch: Sketch, route: Route) -> Sketch:
        a, b = self._pick(sketch)[1][:2]
        nudged = sketch.length(a, b) + self.stream.choice([-2, -1, 1])
        return sketch.with_length(
            a, b, self.stream.choice([nudged, self._length(sketch)])
        )

    def _set_gap(self, sketch: Sketch, route: Route) -> Sketch:
        if sketch.edges and self.stream.random() < 0.5:
            a, b = self.stream.choice(sketch.edges)[0]
            return sketch.with_length(a, b, sketch.family.segment)
        stop = self.stream.choice([0, *(ride.destination for ride in sketch.rides)])
        return sketch.with_length(
            stop, self._pick(sketch)[1].source, self._length(sketch)
        )

    def _set_release(self, sketch: Sketch, route: Route) -> Sketch:
        number, ride = self._pick(sketch)
        nudged = ride.release + self.stream.choice([-2, -1, 1, 2])
        release = self.stream.choice(
            [nudged, self._release(sketch), self._release(sketch)]
        )
        return sketch.with_ride(number, ride._replace(release=release))

    def _release_when_needed(self, sketch: Sketch, route: Route) -> Sketch:
        """Hide rides until the optimum picks them up."""
        for number, start in self.stream.sample(
            route, self.stream.choice([len(route), min(1, len(route))])
        ):
            sketch = sketch.with_ride(
                number, sketch.rides[number]._replace(release=start)
            )
        return sketch

    def _shift_releases(self, sketch: Sketch, route: Route) -> Sketch:
        shift = self.stream.choice([-1, 1]) * self._length(sketch)
        since = self.stream.choice([0, self._pick(sketch)[1].release])
        rides = (
            r._replace(release=r.release + shift * (r.release >= since))
            for r in sketch.rides
        )
        return Sketch(sketch.family, tuple(rides), sketch.edges)

    def _set_revenue(self, sketch: Sketch, route: Route) -> Sketch:
        number, ride = self._pick(sketch)
        return sketch.with_ride(number, ride._replace(revenue=self._revenue(sketch)))

    def _level_revenues(self, sketch: Sketch, route: Route) -> Sketch:
        """Tie all revenues from one upwards."""
        least, level = self._pick(sketch)[1].revenue, self._revenue(sketch)
        rides = (
            r._replace(revenue=level) if r.revenue >= least else r for r in sketch.rides
        )
        return Sketch(sketch.family, tuple(rides), sketch.edges)

    def _rewire(self, sketch: Sketch, route: Route) -> Sketch:
        number, ride = self._pick(sketch)
        if self.stream.random() < 0.5:
            moved = ride._replace(source=self._node(sketch, True, 0.2))
        else:
            moved = ride._replace(destination=self._node(sketch, False, 0.4))
        return sketch.with_ride(number, moved).with_length(
            *moved[:2], sketch.length(*ride[:2])
        )
