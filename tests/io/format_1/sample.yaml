# Every table of format 1. These files must stay readable for ever: never change them.
format: 1
name: sample
time_unit: hour
timezone: Europe/Berlin
start: 2026-03-28 00:00
now: 2026-03-28 10:00
replan_every: 1 day
sites:
  - {site: Köln, entity: NO, permutation: true}
  - {site: Dresden}
products:
  - {product: frame, family: steel, size: 1.5}
  - {product: bike, shelf_life: 2 weeks}
components:
  - {product: bike, component: frame}
  - {product: bike, component: bell, quantity: 2}
operations:
  - {site: Köln, product: frame, machine: 1.10, time: 90 min, cost: 3}
  - {site: Dresden, product: bike, machine: line, unit_time: 1, unit_cost: 2}
outsourcing:
  - {site: Dresden, product: bell, time: 4, cost: 1}
setups:
  - {site: Köln, to: steel, time: 0.5, cost: 1}
downtime:
  - {site: Dresden, machine: line, start: 30, end: 32}
holding:
  - {site: Köln, cost: 0.125}
feeders:
  - {site: Köln, feeder: furnace, machine: 1.10}
stock:
  - {site: Dresden, product: bell, quantity: 2}
shifts:
  - {site: Dresden, days: mon-sat, opens: "06:00", closes: "22:00"}
breaks:
  - {site: Köln, start: 2026-04-03, end: 2026-04-07}
tours:
  - {tour: T1, from: Köln, to: Dresden, capacity: 5, cost: 10}
timetable:
  - {service: S, from: Köln, to: Dresden, departs: 12, arrives: 20, every: 24, lead_time: "normal(8, 1)"}
couriers:
  - {courier: 3PL, from: Köln, to: Dresden, transit: 5, cost: 12}
roads:
  - {from: Köln, to: Dresden, time: 6, distance: 570}
places:
  - {place: Dresden, x: 0, y: 0}
  - {place: a/b, x: -3, y: 4}
fleets:
  - {fleet: Vans, site: Dresden, capacity: 4, distance_cost: 1}
orders:
  - {order: 007, product: bike, customer: a/b, due: 2026-03-30 14:00, late_cost: 5}
  - {order: =A1, product: bike, quantity: 2, customer: a/b, due: 80, late_fee: 1234.5}
progress:
  - {job: 007/frame, start: 2026-03-28 09:00}
pins:
  - {job: =A1/frame, transport: T1}
events:
  - {at: 11, event: delay, transport: T1, duration: 2}
perturbations:
  - {process: wear, event: breakdown, between: exponential(40), duration: "uniform(1, 2)"}
