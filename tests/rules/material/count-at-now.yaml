# The kit was counted after O1 had begun, so it is there for O2, and none is bought.
# expect: {"command": "plan", "total": 0}
now: 10
sites: [{site: A}]
components: [{product: table, component: kit}]
operations: [{site: A, product: table, machine: bench, time: 8}]
purchasing: [{site: A, product: kit, cost: 5}]
stock: [{site: A, product: kit, quantity: 1, available: 10}]
orders: [{order: O1, product: table, customer: A, due: 60}, {order: O2, product: table, customer: A, due: 50}]
progress: [{job: O1, start: 5}]
