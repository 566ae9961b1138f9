"""The routing problem, modelled for two general solvers.

Each function returns the best revenue found in the time, and whether it is proved.
"""

import didppy
from ortools.sat.python import cp_model

from arena import Instance

# Prices of a tick, in tenths of a unit of revenue, for didppy's knapsack bounds.
TICK_PRICES = (5, 10, 15, 20, 30)


def cp_sat(instance: Instance, seconds: float) -> tuple[int, bool]:
    """Solve with CP-SAT, as a circuit through optional rides with start times.

    Node 0 of the circuit is the origin, and node `i + 1` is ride `i`. Impossible arcs
    are left out, and a redundant constraint limits the total busy time.
    """
    board, rides = instance.board, instance.requests
    limit, distance = board.time_limit, board.distance
    length = [distance(ride.source, ride.destination) for ride in rides]
    earliest = [
        max(ride.release, distance(board.origin, ride.source)) for ride in rides
    ]
    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in rides]
    start = [model.new_int_var(first, max(first, limit), "") for first in earliest]
    # If every ride has length 0 and is released at 0, the busy time is all that counts.
    needs_times = any(length) or any(ride.release for ride in rides)
    arcs = [(0, 0, model.new_bool_var(""))]
    busy = []
    for i, ride in enumerate(rides):
        is_first, is_last = model.new_bool_var(""), model.new_bool_var("")
        arcs += [(i + 1, i + 1, ~taken[i]), (0, i + 1, is_first), (i + 1, 0, is_last)]
        busy += [earliest[i] * is_first, length[i] * taken[i]]
        model.add(start[i] + length[i] <= limit).only_enforce_if(taken[i])
        for j, other in enumerate(rides):
            gap = distance(ride.destination, other.source)
            if i == j or earliest[i] + length[i] + gap + length[j] > limit:
                continue
            follows = model.new_bool_var("")
            arcs.append((i + 1, j + 1, follows))
            busy.append(gap * follows)
            if needs_times:
                in_order = start[j] >= start[i] + length[i] + gap
                model.add(in_order).only_enforce_if(follows)
    model.add_circuit(arcs)
    model.add(sum(busy) <= limit)
    model.maximize(sum(ride.revenue * taken[i] for i, ride in enumerate(rides)))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    # With fewer workers, CP-SAT leaves its stronger relaxations out.
    solver.parameters.num_workers = 8
    status = solver.solve(model)
    return round(solver.objective_value), status == cp_model.OPTIMAL


def cabs(instance: Instance, seconds: float) -> tuple[int, bool]:
    """Solve with didppy's complete anytime beam search.

    A state is the unserved rides and the place, with time as a resource. The bounds are
    the unserved revenue, and the dual of a knapsack at several prices of time.
    """
    board, rides = instance.board, instance.requests
    limit = board.time_limit
    model = didppy.Model(maximize=True)
    ride_type = model.add_object_type(len(rides))
    node_type = model.add_object_type(len(board.nodes))
    unserved = model.add_set_var(ride_type, list(range(len(rides))))
    place = model.add_element_var(node_type, board.index(board.origin))
    now = model.add_int_resource_var(0, less_is_better=True)
    distance = model.add_int_table(board.matrix.tolist())

    stops = {board.origin, *(ride.destination for ride in rides)}
    least_ticks, conditions = [], []
    for i, ride in enumerate(rides):
        length = board.distance(ride.source, ride.destination)
        shortest_approach = min(board.distance(stop, ride.source) for stop in stops)
        least_ticks.append(length + shortest_approach)
        arrival = now + distance[place, board.index(ride.source)]
        end = didppy.max(arrival, ride.release) + length
        can_serve = unserved.contains(i) & (end <= limit)
        conditions.append(can_serve)
        effects = [
            (unserved, unserved.remove(i)),
            (place, board.index(ride.destination)),
            (now, end),
        ]
        gain = ride.revenue + didppy.IntExpr.state_cost()
        model.add_transition(didppy.Transition(str(i), gain, [can_serve], effects))
    model.add_base_case([~can_serve for can_serve in conditions])

    revenues = model.add_int_table([ride.revenue for ride in rides])
    model.add_dual_bound(revenues[unserved])
    for price in TICK_PRICES:
        surplus = model.add_int_table(
            [
                max(0, 10 * ride.revenue - price * ticks)
                for ride, ticks in zip(rides, least_ticks, strict=True)
            ]
        )
        model.add_dual_bound((surplus[unserved] + price * (limit - now)) // 10)
    solution = didppy.CABS(model, time_limit=seconds, quiet=True, threads=2).search()
    return int(solution.cost or 0), solution.is_optimal
