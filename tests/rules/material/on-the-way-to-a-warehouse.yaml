# The goods reach the hub at 6 and the customer at 7, which is 1 late: 4 + 2 + 1.
# expect: {"command": "plan", "total": 7}
now: 5
sites: [{site: Plant, entity: Co}, {site: Hub, entity: Co}]
operations: [{site: Plant, product: a, machine: M, time: 1}]
couriers: [{courier: Truck, from: Plant, to: Hub, transit: 2, cost: 4}, {courier: Van, from: Hub, to: C, transit: 1, cost: 2}]
orders: [{order: O1, product: a, customer: C, due: 6, late_cost: 1}]
progress: [{job: O1/a, start: 0, via: Truck, departs: 4}]
