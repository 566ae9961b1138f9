"""What a column's name means, word by word, however the words are cased or joined."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise

from .text import without_accents

# Each concept, and the words that stand for it.
_VOCABULARY = {
    "start": """pickup pickedup pu start strt started starting from origin orig source
        src departure depart departed dep checkout begin began unlock unlocked boarding
        o origen inicio retiro""",
    "end": """dropoff droppedoff drop do end ended ending to destination dest dst
        arrival arrive arrived arr return returned checkin finish finished completed
        lock locked alighting target until d destino fin arribo arrivee""",
    "request": """request requested release released booking booked order ordered call
        called created hail hailed""",
    "time": "time datetime timestamp dt ts at when clock epoch unix hora heure zeit",
    "date": "date day fecha datum",
    "duration": "duration durations dur elapsed duree dauer duracion",
    "travel": "trip ride travel journey rental drive driving",
    "length": "length",
    "milliseconds": "ms millis milliseconds",
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours",
    "latitude": "lat latitude",
    "longitude": "lon lng long longitude",
    "location": "location loc",
    "zone": "zone",
    "community": "community",
    "station": "station statn stn estacion emplacement",
    "stop": "stop stopped",
    "place": "place node kiosk area",
    "tract": "tract",
    "site": """address dock hub terminal airport city town district borough neighborhood
        neighbourhood region cell point site zip postcode""",
    "name": "name",
    "id": "id number no code pk",
    "fare": "fare",
    "price": "price revenue cost",
    "amount": "amount amt",
    "total": "total",
    "distance": "distance dist miles km kilometres kilometers metres meters",
    # A column with one of these words has no role, as in fare_type or wait_time.
    "irrelevant": """tip tips toll tolls tax surge surcharge discount type class per
        rate wait waiting estimated estimate count""",
    # These are known words that change nothing.
    "filler": """tpep lpep local utc in of on the actual details centroid census base
        passenger taxi paid since midnight usd eur gbp chf nok sek dkk pln czk cad aud
        brl mxn inr jpy cny dollars euros cents""",
}
_CONCEPT_OF = {
    word: concept for concept, words in _VOCABULARY.items() for word in words.split()
}
_SIDES = frozenset({"start", "end", "request"})
UNITS = ("milliseconds", "seconds", "minutes", "hours")


@dataclass(frozen=True)
class Meaning:
    """A column's name, taken apart.

    Attributes:
        words: Its words, in lower case.
        side: The moment of a trip that it is about: "start", "end" or "request". It is
            "both" if the name has several of them, and None if it has none.
        concepts: The other concepts of the vocabulary that it has words for.
        unknown: Its words that are not in the vocabulary.
    """

    words: tuple[str, ...]
    side: str | None
    concepts: frozenset[str]
    unknown: tuple[str, ...]

    def says(self, *concepts: str) -> bool:
        """Whether it has a word for any of the concepts."""
        return not self.concepts.isdisjoint(concepts)

    @property
    def unit(self) -> str | None:
        return next((unit for unit in UNITS if unit in self.concepts), None)


def header_key(name: str) -> str:
    """A name without case, spaces and punctuation, for comparing it with others."""
    return re.sub(r"[\W_]", "", name.casefold())


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    words = _split_into_words(name)
    concepts = {_CONCEPT_OF[word] for word in words if word in _CONCEPT_OF}
    concepts.discard("filler")
    sides = concepts & _SIDES
    if "stop" in concepts and not sides:  # as in stoptime, but not from_stop
        sides = {"end"}
        concepts.remove("stop")
    if sides == {"request", "start"}:  # as in requested_pickup_time
        sides = {"request"}
    side = "both" if len(sides) > 1 else next(iter(sides), None)
    unknown = tuple(word for word in words if word not in _CONCEPT_OF)
    return Meaning(words, side, frozenset(concepts - _SIDES), unknown)


def _split_into_words(name: str) -> tuple[str, ...]:
    """The split with the fewest unknown words, and then with the fewest words.

    Punctuation and capitals cut the name into chunks. A word is a whole chunk, or a
    known word anywhere: "starttime" is two words, and "pick_up" is one.
    """
    camel_case_gap = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])"
    spaced = re.sub(camel_case_gap, " ", without_accents(name[:200]))
    chunks = re.findall(r"[^\W\d_]+", spaced.casefold())
    letters = "".join(chunks)
    chunk_spans = set(pairwise(accumulate(map(len, chunks), initial=0)))

    def cost(words: tuple[str, ...]) -> tuple[int, int, tuple[str, ...]]:
        return sum(word not in _CONCEPT_OF for word in words), len(words), words

    best: dict[int, tuple[str, ...]] = {0: ()}  # the best split of each prefix
    for start in range(len(letters)):
        if start not in best:
            continue
        for end in range(start + 1, len(letters) + 1):
            word = letters[start:end]
            if (start, end) in chunk_spans or (len(word) > 1 and word in _CONCEPT_OF):
                split = (*best[start], word)
                best[end] = min(split, best.get(end, split), key=cost)
    return best[len(letters)]
