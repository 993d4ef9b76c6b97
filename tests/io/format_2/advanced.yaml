format: 2
name: scenario
time_unit: hour
start: 2027-01-11 06:00
now: 2027-01-11 11:30
checksum: c5702a7944011
sites:
- {site: A}
- {site: Köln}
components:
- {product: bike, component: frame}
operations:
- {site: A, product: bike, machine: line, time: 1}
- {site: Köln, product: frame, machine: welder, time: 4.25}
setups:
- {site: Köln, to: frame, time: 0.5}
places:
- {place: A, x: 2, y: 0}
- {place: Köln, x: 0, y: 0}
fleets:
- {fleet: Vans, site: Köln, vehicles: 1, trips: 3}
orders:
- {order: O1, product: bike, customer: A, due: '2027-01-11 14:00', late_cost: 2}
- {order: O2, product: bike, quantity: 1.5, customer: A, due: '2027-01-11 18:00', late_cost: 1}
progress:
- {job: O1/frame, site: Köln, via: Vans, departs: '2027-01-11 10:45', arrives: '2027-01-11 12:45', quantity: 1, product: frame, vehicle: 1}
- {job: O2/frame, site: Köln, stage: 1, machine: welder, start: '2027-01-11 10:45', quantity: 1.5, product: frame}
machines:
- {site: Köln, machine: welder, family: frame}
agreements:
- {job: O1/frame, date: '2027-01-11 13:00', supplier: Köln}
- {job: O2/frame, date: '2027-01-11 17:00', supplier: Köln}
schedule:
- {job: O1, product: bike, quantity: 1, site: A, stage: 1, machine: line, start: '2027-01-11 13:00', finish: '2027-01-11 14:00', arrives: '2027-01-11 14:00'}
- {job: O1/frame, product: frame, quantity: 1, source: stock, site: Köln, finish: '2027-01-11 10:45', via: Vans, vehicle: 1, departs: '2027-01-11 10:45', arrives: '2027-01-11 12:45'}
- {job: O2, product: bike, quantity: 1.5, site: A, stage: 1, machine: line, start: '2027-01-11 17:00', finish: '2027-01-11 18:00', arrives: '2027-01-11 18:00'}
- {job: O2/frame, product: frame, quantity: 1.5, site: Köln, stage: 1, machine: welder, start: '2027-01-11 10:45', finish: '2027-01-11 15:00', via: Vans, vehicle: 1, departs: '2027-01-11 15:00', arrives: '2027-01-11 17:00'}
trips:
- {fleet: Vans, vehicle: 1, departs: '2027-01-11 10:45', returns: '2027-01-11 14:45'}
- {fleet: Vans, vehicle: 1, departs: '2027-01-11 15:00', returns: '2027-01-11 19:00'}
