# 6 of the 10 have left. The other 4 are made: 40, and two couriers: 2.
# expect: {"command": "plan", "total": 42}
now: 5
sites: [{site: P}]
operations: [{site: P, product: a, machine: M, time: 1, unit_cost: 10}]
stock: [{site: P, product: a, quantity: 6}]
couriers: [{courier: Van, from: P, to: C, transit: 1, cost: 1}]
orders: [{order: O1, product: a, quantity: 10, customer: C, due: 20}]
progress: [{job: O1/#1, quantity: 6, via: Van, departs: 3}]
