"""What the headers of ERP exports plainly mean, in English and the larger European languages."""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

_LONGEST_HEADER = 100
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_IN_BRACKETS = re.compile(r"[(\[].*")
_FILLERS = frozenset({"no", "nr", "num", "number", "of", "id", "code", "name", "total", "in", "de"})
_SHORTEST_ENDING = 5


class _Meaning(NamedTuple):
    """`words` count anywhere in a header, also as the end of a compound. `wholes` count only on their own."""

    columns: str
    words: str
    wholes: str = ""


# Of several columns, the first that a table has is meant. Of several wholes, the earlier is the plainer.
_MEANINGS = (
    _Meaning("min_lot", "moq mindestmenge", "minqty minimumqty minorderqty minimumorderquantity minlotsize"),
    _Meaning("lot_size min_lot", "losgrosse", "lotqty batchsize batchqty"),
    _Meaning("vehicles", "vehicles trucks vans fahrzeuge", "count anzahl"),
    _Meaning("capacity", "capacity kapazitat capacite capacidad capacita payload nutzlast", "maxload cap"),
    _Meaning(
        "quantity",
        "quantity quantities qty qnty qte qta quantite quantita cantidad quantidade menge anzahl stuckzahl "
        "aantal antal hoeveelheid ilosc pcs pieces units",
        "amount count volume demand ordered stuck stk each ea quant onhand stock bestand bedarf usage "
        "unidades pezzi orderamount ordersize ordervolume kwmeng items",
    ),
    _Meaning("unit_time", "cycletime stuckzeit taktzeit", "timeperunit timeperpiece cycle takt"),
    _Meaning(
        "time transit duration",
        "duration dauer duree duracion durata duracao duur leadtime laufzeit fahrzeit lieferzeit",
        "hours hrs minutes mins days zeit temps tiempo tempo stunden minuten bearbeitungszeit rustzeit "
        "processingtime runtime traveltime drivingtime time",
    ),
    _Meaning("late_cost", "penalty", "tardiness tardinesscost lateness latenesscost delaycost verzugskosten"),
    _Meaning("unit_cost", "unitprice stuckpreis stuckkosten", "priceperunit costperunit"),
    _Meaning(
        "cost", "costs kosten price preis prix precio prezzo cout coste costo", "rate fee freight charge"
    ),
    _Meaning("distance", "distance entfernung distancia distanza", "km miles strecke"),
    _Meaning("stage", "", "step sequence seq op operation opseq vorgang arbeitsgang"),
    _Meaning("order", "", "order salesorder so po auftrag auftragsnummer bestellung salesdocument document"),
    _Meaning("product", "", "product material sku article artikel artikelnummer part produkt item"),
    _Meaning("line", "", "line orderline lineitem position pos item"),
    _Meaning("customer", "", "customer shipto shiptoparty soldto soldtoparty client kunde buyer destination"),
    _Meaning("due", "liefertermin lieferdatum", "duedate deliverydate requesteddate needdate termin date"),
    _Meaning("site", "", "site plant werk factory location standort"),
    _Meaning("machine", "", "machine workcenter workcentre resource maschine arbeitsplatz"),
)


def plainly_meant(header: str, columns: Collection[str]) -> list[tuple[int, str]]:
    """Which of a table's `columns` the header may mean, each after a rank that is low if that is plain."""
    text = unicodedata.normalize("NFKD", _IN_BRACKETS.sub("", header[:_LONGEST_HEADER]).replace("ß", "ss"))
    words = [word.lower() for word in _WORD.findall(text.encode("ascii", "ignore").decode())]
    whole = "".join(word for word in words if word not in _FILLERS)
    found = []
    for meaning in _MEANINGS:
        if column := next((name for name in meaning.columns.split() if name in columns), None):
            if whole in (wholes := meaning.wholes.split()):
                found.append((wholes.index(whole), column))
            elif not found and any(
                _is_form(word, known) for word in (*words, whole) for known in meaning.words.split()
            ):
                found.append((0, column))
    return found


def _is_form(word: str, known: str) -> bool:
    return word == known or (len(known) >= _SHORTEST_ENDING and word.endswith(known))
