# An overseas supplier's unreliable weekly ship feeds an assembler; beta sets the dates that it promises.
format: 1
name: overseas
time_unit: day
beta: 0.9
replan_every: 7
sites:
  - {site: Ningbo, entity: Motor works}
  - {site: Kassel, entity: Frame shop}
  - {site: Leipzig, entity: Assembler}
components:
  - {product: e-bike, component: motor}
  - {product: e-bike, component: frame}
operations:
  - {site: Ningbo, product: motor, stage: 1, machine: Winder, unit_time: 0.04, unit_cost: 40}
  - {site: Ningbo, product: motor, stage: 2, machine: Test rig, unit_time: 0.02, unit_cost: 10}
  - {site: Kassel, product: frame, machine: Welder, unit_time: 0.05, unit_cost: 30}
  - {site: Leipzig, product: e-bike, machine: Line, unit_time: 0.05, unit_cost: 25}
holding:
  - {site: Ningbo, cost: 0.1}
  - {site: Kassel, cost: 0.1}
  - {site: Leipzig, cost: 0.2}
  - {site: Leipzig, product: e-bike, cost: 0.5}
roads:
  - {from: Ningbo, to: Port of Ningbo, time: 0.5, unit_cost: 0.5}
  - {from: Port of Hamburg, to: Leipzig, time: 1, unit_cost: 2}
  - {from: Kassel, to: Leipzig, time: 0.5, unit_cost: 0.5}
timetable:
  - {service: Ship, from: Port of Ningbo, to: Port of Hamburg, departs: 6, arrives: 36, every: 7, loading: 1.5, unloading: 1, capacity: 120, cost: 200, unit_cost: 4, lead_time: "lognormal(30, 4)"}
tours:
  - {tour: Truck 1, from: Kassel, to: Leipzig, capacity: 100, cost: 150}
  - {tour: Truck 2, from: Kassel, to: Leipzig, capacity: 100, cost: 150}
  - {tour: Truck 3, from: Kassel, to: Leipzig, capacity: 100, cost: 150}
  - {tour: Truck 4, from: Kassel, to: Leipzig, capacity: 100, cost: 150}
couriers:
  - {courier: Air freight, from: Ningbo, to: Leipzig, transit: 3, unit_cost: 45}
  - {courier: Express, from: Kassel, to: Leipzig, transit: 0.5, cost: 300}
  - {courier: Haulier, from: Leipzig, to: Berlin, transit: 1, unit_cost: 3}
  - {courier: Haulier, from: Leipzig, to: Munich, transit: 1, unit_cost: 4}
orders:
  - {order: O1, product: e-bike, quantity: 20, customer: Berlin, due: 25, early_cost: 0.3, late_cost: 6}
  - {order: O2, product: e-bike, quantity: 40, customer: Munich, due: 47, early_cost: 0.3, late_cost: 6}
  - {order: O3, product: e-bike, quantity: 50, customer: Berlin, due: 54, early_cost: 0.3, late_cost: 6}
  - {order: O4, product: e-bike, quantity: 30, customer: Munich, due: 56, early_cost: 0.3, late_cost: 6}
  - {order: O5, product: e-bike, quantity: 60, customer: Berlin, due: 62, early_cost: 0.3, late_cost: 6}
  - {order: O6, product: e-bike, quantity: 40, customer: Munich, due: 68, early_cost: 0.3, late_cost: 6, beta: 0.99}
