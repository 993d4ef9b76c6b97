# A dairy fills milk and yoghurt in shifts, and vans and a lorry take them to eight shops while they are fresh.
format: 1
name: dairy
time_unit: hour
start: 2026-03-02 00:00
sites:
  - {site: Dairy, permutation: true}
products:
  - {product: milk, shelf_life: 6}
  - {product: yoghurt, shelf_life: 10}
operations:
  - {site: Dairy, product: milk, stage: 1, machine: Pasteuriser, unit_time: 0.02, unit_cost: 0.2}
  - {site: Dairy, product: milk, stage: 2, machine: Filler, unit_time: 0.015, unit_cost: 0.1}
  - {site: Dairy, product: yoghurt, stage: 1, machine: Pasteuriser, unit_time: 0.03, unit_cost: 0.3}
  - {site: Dairy, product: yoghurt, stage: 2, machine: Filler, unit_time: 0.025, unit_cost: 0.2}
setups:
  - {site: Dairy, machine: Filler, from: milk, to: yoghurt, time: 0.25, cost: 8}
  - {site: Dairy, machine: Filler, from: yoghurt, to: milk, time: 0.5, cost: 15}
holding:
  - {site: Dairy, cost: 0.02}
shifts:
  - {site: Dairy, days: mon-sat, opens: "03:00", closes: "14:00"}
  - {site: Dairy, transport: Vans, days: mon-sat, opens: "05:00", closes: "18:00"}
  - {site: Dairy, transport: Lorry, days: mon-fri, opens: "06:00", closes: "16:00"}
fleets:
  - {fleet: Vans, site: Dairy, vehicles: 2, capacity: 50, trips: 2, speed: 45, stop_time: 0.2, max_route_time: 3.5, cost: 40, distance_cost: 0.5}
  - {fleet: Lorry, site: Dairy, vehicles: 1, capacity: 140, speed: 35, stop_time: 0.3, max_route_time: 6, cost: 70, distance_cost: 0.8}
places:
  - {place: Dairy, x: 0, y: 0}
  - {place: Ahnatal, x: -8, y: 9}
  - {place: Baunatal, x: -6, y: -11}
  - {place: Fritzlar, x: -17, y: -24}
  - {place: Hofgeismar, x: -9, y: 23}
  - {place: Kaufungen, x: 11, y: -4}
  - {place: Melsungen, x: 5, y: -22}
  - {place: Münden, x: 13, y: 13}
  - {place: Wolfhagen, x: -25, y: 2}
orders:
  - {order: O1, product: milk, quantity: 24, customer: Ahnatal, opens: 6, early_before: 6, due: 8, late_cost: 1}
  - {order: O2, product: milk, quantity: 20, customer: Hofgeismar, opens: 6, early_before: 6, due: 8, late_cost: 1}
  - {order: O3, product: milk, quantity: 30, customer: Baunatal, opens: 6, early_before: 6, due: 8, late_cost: 1}
  - {order: O4, product: milk, quantity: 18, customer: Fritzlar, opens: 7, early_before: 7, due: 9, late_cost: 1}
  - {order: O5, product: milk, quantity: 26, customer: Kaufungen, opens: 8, early_before: 8, due: 11, late_cost: 1}
  - {order: O6, product: milk, quantity: 22, customer: Münden, opens: 8, early_before: 8, due: 12, late_cost: 1}
  - {order: O7, product: milk, quantity: 16, customer: Wolfhagen, opens: 9, early_before: 9, due: 14, late_cost: 1}
  - {order: O8, product: yoghurt, quantity: 14, customer: Ahnatal, opens: 6, early_before: 6, due: 15, late_cost: 0.5}
  - {order: O9, product: yoghurt, quantity: 20, customer: Melsungen, opens: 9, early_before: 9, due: 13, late_cost: 0.5}
  - {order: O10, product: yoghurt, quantity: 12, customer: Fritzlar, opens: 7, early_before: 7, due: 15, late_cost: 0.5}
  - {order: O11, product: yoghurt, quantity: 18, customer: Kaufungen, opens: 8, early_before: 8, due: 14, late_cost: 0.5}
  - {order: O12, product: yoghurt, quantity: 15, customer: Wolfhagen, opens: 9, early_before: 9, due: 15, late_cost: 0.5}
