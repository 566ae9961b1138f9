"""What a column's name says, word by word, however the words are cased or joined."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_VOCABULARY = {
    "start": "pickup pickedup pu start strt started starting from origin orig source src departure "
    "depart departed dep checkout begin began unlock unlocked boarding o origen inicio retiro",
    "end": "dropoff droppedoff drop do end ended ending to destination dest dst arrival arrive "
    "arrived arr return returned checkin finish finished completed lock locked alighting target "
    "until d destino fin arribo arrivee",
    "request": "request requested release released booking booked order ordered call called "
    "created hail hailed",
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
    "site": "address dock hub terminal airport city town district borough neighborhood "
    "neighbourhood region cell point site zip postcode",
    "name": "name",
    "id": "id number no code pk",
    "fare": "fare",
    "price": "price revenue cost",
    "amount": "amount amt",
    "total": "total",
    "distance": "distance dist miles km kilometres kilometers metres meters",
    "other": "tip tips toll tolls tax surge surcharge discount type class per rate wait waiting "
    "estimated estimate count",
    "": "tpep lpep local utc in of on the actual details centroid census base passenger taxi "
    "paid since midnight usd eur gbp chf nok sek dkk pln czk cad aud brl mxn inr jpy cny dollars "
    "euros cents",
}
_SENSES = {
    word: sense for sense, words in _VOCABULARY.items() for word in words.split()
}
_SIDES = frozenset({"start", "end", "request"})
UNITS = ("milliseconds", "seconds", "minutes", "hours")


@dataclass(frozen=True)
class Meaning:
    words: tuple[str, ...]
    side: str | None
    """Whether it is about a trip's start, its end, its request, or "both" of its ends."""
    senses: frozenset[str]
    strange: tuple[str, ...]
    """The words that are not in the vocabulary."""

    def says(self, *senses: str) -> bool:
        return not self.senses.isdisjoint(senses)

    @property
    def unit(self) -> str | None:
        return next((unit for unit in UNITS if unit in self.senses), None)


def key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    words = _words(name)
    senses = {_SENSES[word] for word in words if word in _SENSES} - {""}
    sides = senses & _SIDES
    if "stop" in senses and not sides:  # as in stoptime, but not from_stop
        sides, senses = {"end"}, senses - {"stop"}
    if sides == {"request", "start"}:
        sides = {"request"}
    side = "both" if len(sides) > 1 else next(iter(sides), None)
    strange = tuple(word for word in words if word not in _SENSES)
    return Meaning(words, side, frozenset(senses - _SIDES), strange)


def _words(name: str) -> tuple[str, ...]:
    """The split with the fewest strange words, and then the fewest words."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name[:200]))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", plain)
    chunks = re.findall(r"[^\W\d_]+", spaced.casefold())
    text, chunk_ends, at = "".join(chunks), {}, 0
    for chunk in chunks:
        chunk_ends[at] = at + len(chunk)
        at += len(chunk)
    best: dict[int, tuple[int, int, tuple[str, ...]]] = {0: (0, 0, ())}
    for start in range(len(text)):
        if start not in best:
            continue
        strange, count, words = best[start]
        for end in range(start + 1, len(text) + 1):
            word = text[start:end]
            whole = chunk_ends.get(start) == end
            if whole or (len(word) > 1 and word in _SENSES):
                split = (strange + (word not in _SENSES), count + 1, (*words, word))
                best[end] = min(split, best.get(end, split))
    return best[len(text)][2]
