# Two plants, two bikes and one shared truck: small enough to check by hand (the optimum is 23).
format: 1
name: two-plants
time_unit: hour
sites:
  - {site: Kassel}
  - {site: Dresden}
components:
  - {product: bike, component: frame}
operations:
  - {site: Kassel, product: frame, machine: welder, time: 2, cost: 3}
  - {site: Dresden, product: bike, machine: line, time: 1, cost: 2}
holding:
  - {site: Kassel, cost: 0.1}
  - {site: Dresden, product: frame, cost: 0.2}
  - {site: Dresden, product: bike, cost: 0.5}
tours:
  - {tour: T1, from: Kassel, to: Dresden, transit: 4, capacity: 5, cost: 10}
couriers:
  - {courier: 3PL, from: Kassel, to: Dresden, transit: 2, cost: 12}
  - {courier: Van, from: Dresden, to: Berlin, transit: 1, cost: 1}
orders:
  - {order: O1, product: bike, customer: Berlin, due: 12, early_cost: 1, late_cost: 5}
  - {order: O2, product: bike, customer: Berlin, due: 14, early_cost: 1, late_cost: 5}
