# O1 has had its frame, so the supplier makes and sends only that of O2: 3 + 1. 2 of the 6 units of O3 have left.
# expect: {"command": "plan", "total": 4}
now: 10
sites: [{site: S}, {site: A}]
components: [{product: bike, component: frame}]
operations: [{site: A, product: bike, machine: line, time: 8}, {site: S, product: frame, machine: M, time: 1, cost: 3}]
stock: [{site: S, product: bell, quantity: 6}]
couriers: [{courier: Truck, from: S, to: A, transit: 1, cost: 1}, {courier: Post, from: S, to: C}]
orders:
  - {order: O1, product: bike, customer: A, due: 60}
  - {order: O2, product: bike, customer: A, due: 50}
  - {order: O3, product: bell, quantity: 6, customer: C, due: 50}
progress: [{job: O1, start: 5}, {job: O3/#1, quantity: 2, via: Post, departs: 1}]
