format: 2
name: two-plants
time_unit: hour
start: 2026-03-02 00:00
company: Kassel
sites:
- {site: Kassel}
operations:
- {site: Kassel, product: frame, machine: welder, time: 2, cost: 3}
holding:
- {site: Kassel, cost: 0.1}
tours:
- {tour: T1, from: Kassel, to: Dresden, transit: 4, capacity: 5, cost: 10}
couriers:
- {courier: 3PL, from: Kassel, to: Dresden, transit: 2, cost: 12}
partners:
- {partner: Dresden, role: buyer, product: frame}
