import math

from small_problems import event, road

from chainpact.entity_models.domain.roads import Drive, RoadNetwork, Span
from chainpact.entity_models.domain.transport import Road


def network(*roads, events=()):
    return RoadNetwork([Road.model_validate(row) for row in roads], events)


def closed(origin, to, at, duration):
    return event(at, "road_closed", origin=origin, to=to, duration=duration)


def test_the_quickest_way_adds_up_its_roads():
    roads = network(road("A", "B", 1, unit_cost=2), road("B", "C", 2, distance=50), road("A", "C", 4))
    assert roads.drive("C", "A") == Drive(time=3, unit_cost=2, distance=51)


def test_of_equally_quick_ways_the_cheaper_is_taken():
    roads = network(road("A", "B", 0.1), road("B", "C", 0.2), road("A", "C", 0.3, unit_cost=1))
    assert roads.drive("A", "C").unit_cost == 0


def test_a_one_way_road_has_no_way_back():
    roads = network(road("A", "B", 1, one_way=True))
    assert (roads.drive("B", "A"), roads.drive("X", "X")) == (None, Drive())


def test_spans_follow_only_the_closures_that_matter():
    events = [closed("C", "A", 0, 10), closed("B", "C", 4, 2), closed("C", "D", 1, 1)]
    roads = network(road("A", "C", 1), road("A", "B", 2), road("B", "C", 2), road("C", "D", 1), events=events)
    detour, direct = Drive(4, 0, 4), Drive(1, 0, 1)
    assert list(roads.spans("A", "C", 0)) == [
        Span(0, 4, detour),
        Span(6, 10, detour),
        Span(10, math.inf, direct),
    ]
