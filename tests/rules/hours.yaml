# One case for each rule on hours, in hours from Monday 00:00. `total` is the optimum, worked out by hand.
# A case starts from the tables under `base`, and replaces those that it gives.
# With `due: 0` and `late_cost: 1`, an order costs the hour at which it arrives.
base:
  sites: [{site: S}]
  operations: [{site: S, product: a, machine: M, time: 2}]
  orders: [{order: A, product: a, customer: C, due: 0, late_cost: 1}]

a courier collects in its own hours:
  why: It leaves at 8.
  couriers: [{courier: Van, from: S, to: C, transit: 2}]
  shifts: [{site: S, transport: Van, opens: 8, closes: 16}]
  total: 10

a courier does not collect in its break:
  why: It leaves at 5.
  couriers: [{courier: Van, from: S, to: C, transit: 2}]
  breaks: [{site: S, transport: Van, start: 1, end: 5}]
  total: 7

the site's hours do not bind a courier:
  why: It leaves at 2, when the site closes.
  couriers: [{courier: Van, from: S, to: C, transit: 2}]
  shifts: [{site: S, opens: 0, closes: 2}]
  total: 4

a courier's hours hold at one site:
  why: The part leaves U at 8 and is at S by 9. The product leaves at 11, after the hours at U.
  sites: [{site: S}, {site: U}]
  components: [{product: a, component: p}]
  operations: [{site: S, product: a, machine: M, time: 2}, {site: U, product: p, machine: M, time: 1}]
  couriers: [{courier: Van, from: U, to: S, transit: 1}, {courier: Van, from: S, to: C, transit: 1}]
  shifts: [{site: U, transport: Van, opens: 8, closes: 9}]
  total: 12

a courier whose hours never meet the dock's is not used:
  why: Express leaves at 12, arrives at 13, and costs 500.
  couriers: [{courier: Van, from: S, to: C, transit: 1}, {courier: Express, from: S, to: C, transit: 1, cost: 500}]
  shifts: [{site: S, transport: Van, opens: 8, closes: 9}]
  docks: [{place: S, opens: 12, closes: 13}]
  total: 513

a dock takes goods up to its closing time:
  why: The first is there at 15. The second is there at 17, and waits until 31.
  couriers: [{courier: Van, from: S, to: C, transit: 13}]
  docks: [{place: C, opens: 7, closes: 15}]
  orders:
    - {order: A, product: a, customer: C, due: 0, late_cost: 1}
    - {order: B, product: a, customer: C, due: 0, late_cost: 1}
  total: 46

goods that wait at a dock pay no holding:
  why: The job must end at 2. It leaves at once, and is handed over at 7.
  couriers: [{courier: Van, from: S, to: C, transit: 1}]
  docks: [{place: C, opens: 7, closes: 15}]
  downtime: [{site: S, machine: M, start: 2, end: 99}]
  holding: [{site: S, cost: 1}]
  total: 7

goods age while they wait at a dock:
  why: They are handed over at 20, so they are made no sooner than 15. That costs 20 + 15.
  sites: [{site: S, makespan_cost: 1}]
  products: [{product: a, shelf_life: 5}]
  couriers: [{courier: Van, from: S, to: C, transit: 1}]
  docks: [{place: C, opens: 20, closes: 22}]
  total: 35

a tour leaves while its dock is open:
  why: It leaves at 9.
  tours: [{tour: T, from: S, to: C, transit: 1}]
  docks: [{place: S, opens: 9, closes: 12}]
  total: 10

goods for a service leave before the dock closes:
  why: A leaves at 5 for the train at 10. B is done at 6, and takes the next day's. That is 12 + 36.
  timetable: [{service: Train, from: S, to: C, departs: 10, arrives: 12, every: 24}]
  docks: [{place: S, opens: 0, closes: 5}]
  orders:
    - {order: A, product: a, customer: C, due: 0, late_cost: 1}
    - {order: B, product: a, customer: C, release: 4, due: 0, late_cost: 1}
  total: 48

a service's goods wait for the customer's dock:
  why: The train is there at 12.
  timetable: [{service: Train, from: S, to: C, departs: 10, arrives: 12}]
  docks: [{place: C, opens: 14, closes: 16}]
  total: 14

parts wait for the buyer's dock and what stays on site does not:
  why: The part is handed over at 6. The product is done at 8, when the dock is closed.
  sites: [{site: S}, {site: U}]
  components: [{product: a, component: p}]
  operations: [{site: S, product: a, machine: M, time: 2}, {site: U, product: p, machine: M, time: 1}]
  couriers: [{courier: Van, from: U, to: S, transit: 1}]
  docks: [{place: S, opens: 6, closes: 7}]
  orders: [{order: A, product: a, customer: S, due: 0, late_cost: 1}]
  total: 8

each order on a tour opens for itself:
  why: The tour is there at 5. It hands B over at once, and A at 10.
  tours: [{tour: T, from: S, to: C, transit: 1}]
  orders:
    - {order: A, product: a, customer: C, opens: 10, due: 0, late_cost: 1}
    - {order: B, product: a, customer: C, due: 0, late_cost: 1}
  total: 15

a truck is free once it has handed over:
  why: A is handed over at 10. Only then does the truck take B, which arrives at 11.
  sites: [{site: S, entity: E}, {site: R, entity: E}]
  operations: [{site: S, product: a, machine: M, time: 2}, {site: R, product: b, machine: M, time: 1}]
  tours: [{tour: In, from: S, to: R, transit: 1}, {tour: Out, from: R, to: C, transit: 1, available: In}]
  orders:
    - {order: A, product: a, customer: R, opens: 10, due: 0, late_cost: 1}
    - {order: B, product: b, customer: C, due: 0, late_cost: 1}
  total: 21

a tour does not leave at the closing time:
  why: It leaves at 21:30, and is 7 early. The next morning it would be 1.5 late, for 150.
  time_step: 0.5
  shifts: [{site: S, opens: 6, closes: 22}]
  tours: [{tour: T, from: S, to: C, transit: 1.5}]
  orders: [{order: A, product: a, customer: C, due: 30, early_cost: 1, late_cost: 100}]
  total: 7

working time counts only while the site is open:
  why: A takes 8 hours on Monday and 2 on Tuesday, and is done at 34. B counts every hour, and is done at 10.
  operations: []
  outsourcing: [{site: S, product: a, time: 10, working_time: true}, {site: S, product: b, time: 10}]
  shifts: [{site: S, opens: 8, closes: 16}]
  orders:
    - {order: A, product: a, customer: S, due: 0, late_cost: 1}
    - {order: B, product: b, customer: S, due: 0, late_cost: 1}
  total: 44

working time never ends while the site is closed:
  why: It ends at 40, which is 4 early. The next morning it would be 12 late.
  operations: []
  outsourcing: [{site: S, product: a, time: 2, working_time: true}]
  shifts: [{site: S, opens: 8, closes: 16}]
  orders: [{order: A, product: a, customer: S, due: 44, early_cost: 1, late_cost: 1}]
  total: 4

a van stands still over lunch:
  why: It leaves at 10 and drives 2.5 hours, so it is there at 13:30 and back at 16. That is 13.5 + 16.
  shifts: [{site: S, opens: 8, closes: 12}, {site: S, opens: 13, closes: 17}]
  roads: [{from: S, to: C, time: 2.5}]
  fleets: [{fleet: Van, site: S, vehicles: 1, return_cost: 1}]
  total: 29.5

a van does not stand still for longer than max_pause:
  why: It could be there at 11:30, but not back by 12. So it leaves at 13.
  shifts: [{site: S, opens: 8, closes: 12}, {site: S, opens: 13, closes: 17}]
  roads: [{from: S, to: C, time: 1.5}]
  fleets: [{fleet: Van, site: S, vehicles: 1, max_pause: 0.5}]
  total: 14.5

a van hands nothing over in its pause:
  why: The order opens at 12:30.
  shifts: [{site: S, opens: 8, closes: 12}, {site: S, opens: 13, closes: 17}]
  roads: [{from: S, to: C, time: 1}]
  fleets: [{fleet: Van, site: S, vehicles: 1}]
  orders: [{order: A, product: a, customer: C, opens: 12.5, due: 0, late_cost: 1}]
  total: 13

a van keeps to both docks:
  why: It leaves by 6, waits at C until 9, and is back at 10. That is 9 + 10.
  docks: [{place: S, opens: 5, closes: 6}, {place: C, opens: 9, closes: 10}]
  roads: [{from: S, to: C, time: 1}]
  fleets: [{fleet: Van, site: S, vehicles: 1, return_cost: 1}]
  total: 19

each direction of a road has its own row:
  why: Out takes 10 and back 5, so it arrives at 12 and drives 15.
  roads: [{from: S, to: C, time: 10}, {from: C, to: S, time: 5}]
  fleets: [{fleet: Van, site: S, distance_cost: 1}]
  total: 27

a holiday from a date to the same date is that day:
  why: The job runs from 24 to 26.
  start: "2026-04-06"
  breaks: [{site: S, start: "2026-04-06", end: "2026-04-06"}]
  orders: [{order: A, product: a, customer: S, due: 0, late_cost: 1}]
  total: 26

a weekly ferry follows the wall clock:
  why: It still leaves at 18:00 after the clocks go back, and so is caught. It is also its last run.
  start: "2026-10-19"
  timezone: Europe/Berlin
  timetable:
    - {service: Ferry, from: S, to: C, departs: "2026-10-23 18:00", arrives: "2026-10-23 22:00", every: 168,
       until: "2026-10-30 18:00", cost: 10}
  orders: [{order: A, product: a, customer: C, release: "2026-10-30 15:30", due: "2026-10-30 22:00", late_cost: 1}]
  total: 10

steps of a day follow the wall clock:
  why: >-
    A starts at midnight before the clocks go forward, and B at midnight after. Each is done at 02:00, and
    waits 22 hours for its tour, which costs 44.
  start: "2026-03-23"
  timezone: Europe/Berlin
  time_step: 24
  holding: [{site: S, cost: 1}]
  tours: [{tour: T1, from: S, to: C, transit: 1}, {tour: T2, from: S, to: C, transit: 1}]
  orders:
    - {order: A, product: a, customer: C, release: "2026-03-27", due: "2026-03-28 01:00", late_fee: 500}
    - {order: B, product: a, customer: C, release: "2026-03-30", due: "2026-03-31 01:00", late_fee: 500}
  total: 44

an optional order that nothing reaches is left out:
  why: B lies beyond the route limit. A costs 6 to drive, and B 100 to leave out.
  places: [{place: S, x: 0, y: 0}, {place: C, x: 3, y: 0}, {place: D, x: -10, y: 0}]
  fleets: [{fleet: Van, site: S, vehicles: 1, distance_cost: 1, max_route_time: 8}]
  orders:
    - {order: A, product: a, customer: C, due: 50, unserved_cost: 100}
    - {order: B, product: a, customer: D, due: 50, unserved_cost: 100}
  total: 106

an optional order that the stock cannot cover is paid for:
  why: Nobody makes b, and one is too few.
  stock: [{site: S, product: b, quantity: 1}]
  orders: [{order: B, product: b, quantity: 2, customer: S, due: 9, unserved_cost: 9}]
  total: 9
