format: 2
name: two-plants
time_unit: hour
start: 2026-03-02 00:00
company: Dresden
sites:
- {site: Dresden}
components:
- {product: bike, component: frame}
operations:
- {site: Dresden, product: bike, machine: line, time: 1, cost: 2}
holding:
- {site: Dresden, product: bike, cost: 0.5}
- {site: Dresden, product: frame, cost: 0.2}
couriers:
- {courier: Van, from: Dresden, to: Berlin, transit: 1, cost: 1}
orders:
- {order: O1, product: bike, customer: Berlin, due: '2026-03-02 12:00', early_cost: 1, late_cost: 5}
- {order: O2, product: bike, customer: Berlin, due: '2026-03-02 14:00', early_cost: 1, late_cost: 5}
partners:
- {partner: Dresden, role: supplier, job: O1}
- {partner: Kassel, role: supplier, job: O1/frame}
- {partner: Kassel, role: supplier, product: frame}
