"""The same problem for two general solvers. Each returns (revenue, proved)."""

import didppy
from ortools.sat.python import cp_model

from arena import Instance


def cp_sat(instance: Instance, seconds: float) -> tuple[int, bool]:
    """A circuit with optional rides and start times, arcs pruned, and a cut on the total time."""
    board, rides = instance.board, instance.requests
    limit, distance = board.time_limit, board.distance
    length = [distance(ride.source, ride.destination) for ride in rides]
    earliest = [
        max(ride.release, distance(board.origin, ride.source)) for ride in rides
    ]
    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in rides]
    start = [model.new_int_var(first, max(first, limit), "") for first in earliest]
    # With every ride of length 0 and released at 0, the cut alone is the time limit.
    needs_times = any(length) or any(ride.release for ride in rides)
    arcs, busy = [(0, 0, model.new_bool_var(""))], []
    for i, ride in enumerate(rides):
        first = model.new_bool_var("")
        arcs += [
            (i + 1, i + 1, ~taken[i]),
            (0, i + 1, first),
            (i + 1, 0, model.new_bool_var("")),
        ]
        busy += [earliest[i] * first, length[i] * taken[i]]
        model.add(start[i] + length[i] <= limit).only_enforce_if(taken[i])
        for j, other in enumerate(rides):
            gap = distance(ride.destination, other.source)
            if i != j and earliest[i] + length[i] + gap + length[j] <= limit:
                arcs.append((i + 1, j + 1, follows := model.new_bool_var("")))
                busy.append(gap * follows)
                if needs_times:
                    model.add(start[j] >= start[i] + length[i] + gap).only_enforce_if(
                        follows
                    )
    model.add_circuit(arcs)
    model.add(sum(busy) <= limit)
    model.maximize(
        sum(ride.revenue * chosen for ride, chosen in zip(rides, taken, strict=True))
    )
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8  # fewer would leave its stronger relaxations out
    status = solver.solve(model)
    return round(solver.objective_value), status == cp_model.OPTIMAL


def cabs(instance: Instance, seconds: float) -> tuple[int, bool]:
    """didppy's beam search over (rides left, place), with time as a resource.

    Its bounds are the revenue still in reach, and the knapsack's dual at several prices of time.
    """
    board, rides = instance.board, instance.requests
    limit = board.time_limit
    model = didppy.Model(maximize=True)
    left = model.add_set_var(model.add_object_type(len(rides)), list(range(len(rides))))
    place = model.add_element_var(
        model.add_object_type(len(board.nodes)), board.index(board.origin)
    )
    now = model.add_int_resource_var(0, less_is_better=True)
    distance = model.add_int_table(board.matrix.tolist())
    stops = {board.origin, *(ride.destination for ride in rides)}
    costs, open_now = [], []
    for i, ride in enumerate(rides):
        length = board.distance(ride.source, ride.destination)
        end = (
            didppy.max(now + distance[place, board.index(ride.source)], ride.release)
            + length
        )
        open_now.append(left.contains(i) & (end <= limit))
        costs.append(length + min(board.distance(stop, ride.source) for stop in stops))
        effects = [
            (left, left.remove(i)),
            (place, board.index(ride.destination)),
            (now, end),
        ]
        gain = ride.revenue + didppy.IntExpr.state_cost()
        model.add_transition(didppy.Transition(str(i), gain, [open_now[-1]], effects))
    model.add_base_case([~each for each in open_now])
    model.add_dual_bound(model.add_int_table([ride.revenue for ride in rides])[left])
    for tenths in (5, 10, 15, 20, 30):
        surplus = [
            max(0, 10 * r.revenue - tenths * c)
            for r, c in zip(rides, costs, strict=True)
        ]
        model.add_dual_bound(
            (model.add_int_table(surplus)[left] + tenths * (limit - now)) // 10
        )
    solution = didppy.CABS(model, time_limit=seconds, quiet=True, threads=2).search()
    return int(solution.cost or 0), solution.is_optimal
