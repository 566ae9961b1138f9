"""The baseline that any idea should beat."""

from arena import Action, Algorithm, Serve, View, Wait, hookimpl


class RandomChoice(Algorithm):
    """Serve a servable request drawn at random."""

    name = "random"

    def act(self, view: View) -> Action:
        return Serve(self.rng.choice(view.servable)) if view.servable else Wait()


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [RandomChoice]
