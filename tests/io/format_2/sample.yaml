# What format 2 adds. These files must stay readable for ever: never change them.
format: 2
name: sample
timezone: Europe/Berlin
start: 2026-03-28
due_time: "17:00"
sites:
  - {site: Köln}
operations:
  - {site: Köln, product: bike, machine: line, unit_time: 1}
components:
  - {product: bike, component: bell}
outsourcing:
  - {site: Köln, product: bell, time: 4, working_time: true}
holding:
  - {site: Köln, cost: 3 per day}
shifts:
  - {site: Köln, days: mon-sat, opens: "06:00", closes: "22:00"}
  - {site: Köln, transport: 3PL, days: mon-fri, opens: "08:00", closes: "16:00"}
breaks:
  - {site: Köln, start: 2026-03-29, end: 2026-03-29}
docks:
  - {place: Shop, days: mon-fri, opens: "07:00", closes: "15:30"}
couriers:
  - {courier: 3PL, from: Köln, to: Shop, transit: 5, cost: 12}
roads:
  - {from: Köln, to: Shop, time: 2}
fleets:
  - {fleet: Vans, site: Köln, max_pause: 45 min}
orders: export.csv
columns:
  - {table: orders, column: order, header: Order No}
  - {table: orders, column: line, header: Item}
  - {table: orders, column: product, header: Material}
  - {table: orders, column: quantity, header: Qty}
  - {table: orders, column: customer, header: Ship-to}
  - {table: orders, column: due, header: Delivery Date}
  - {table: orders, column: late_cost, header: Penalty per day}
