# A sawmill, a panel maker and an assembler share kiln charges, press runs and purchases among 41 orders.
# The business is made up. Its kiln is the bottleneck: it dries up to 400 boards in 48 hours, whatever the order.
# The orders need at least 15 charges, or 30 days, and all are due within 26, so many are late.
# The press runs at least 50 panels, and some orders need more panels than a truck takes. Kits take five
# working days, from 500 pieces in packs of 100, and 500 are already on order.
format: 2
name: furniture
time_unit: hour
start: 2027-01-11 00:00
replan_every: 1 day
frozen: 1 day
sites:
  - {site: Sawmill}
  - {site: PanelCo}
  - {site: Assembler}
products:
  - {product: beech board, family: beech}
  - {product: beech panel, family: beech}
  - {product: oak board, family: oak}
  - {product: oak panel, family: oak}
components:
  - {product: beech panel, component: beech board, quantity: 2}
  - {product: cabinet, component: kit, quantity: 4}
  - {product: cabinet, component: oak panel, quantity: 5}
  - {product: oak panel, component: oak board, quantity: 2}
  - {product: shelf, component: beech panel, quantity: 3}
  - {product: shelf, component: kit, quantity: 2}
  - {product: table, component: kit}
  - {product: table, component: oak panel, quantity: 2}
operations:
  - {site: Sawmill, product: beech board, stage: 1, machine: saw, time: 10 min, unit_time: 1 min, unit_cost: 6}
  - {site: Sawmill, product: beech board, stage: 2, machine: kiln, time: 48, unit_cost: 1}
  - {site: Sawmill, product: oak board, stage: 1, machine: saw, time: 10 min, unit_time: 1 min, unit_cost: 6}
  - {site: Sawmill, product: oak board, stage: 2, machine: kiln, time: 48, unit_cost: 1}
  - {site: PanelCo, product: beech panel, stage: 1, machine: press, time: 10 min, unit_time: 3 min, unit_cost: 8}
  - {site: PanelCo, product: beech panel, stage: 2, machine: sander, time: 5 min, unit_time: 2 min, unit_cost: 2}
  - {site: PanelCo, product: oak panel, stage: 1, machine: press, time: 10 min, unit_time: 3 min, unit_cost: 8}
  - {site: PanelCo, product: oak panel, stage: 2, machine: sander, time: 5 min, unit_time: 2 min, unit_cost: 2}
  - {site: Assembler, product: cabinet, stage: 1, machine: CNC, time: 15 min, unit_time: 7.5 min, unit_cost: 15}
  - {site: Assembler, product: cabinet, stage: 2, machine: bench 1, time: 10 min, unit_time: 16 min, unit_cost: 16}
  - {site: Assembler, product: cabinet, stage: 2, machine: bench 2, time: 10 min, unit_time: 16 min, unit_cost: 16}
  - {site: Assembler, product: shelf, stage: 1, machine: CNC, time: 15 min, unit_time: 4.5 min, unit_cost: 9}
  - {site: Assembler, product: shelf, stage: 2, machine: bench 1, time: 10 min, unit_time: 7 min, unit_cost: 7}
  - {site: Assembler, product: shelf, stage: 2, machine: bench 2, time: 10 min, unit_time: 7 min, unit_cost: 7}
  - {site: Assembler, product: table, stage: 1, machine: CNC, time: 15 min, unit_time: 3 min, unit_cost: 6}
  - {site: Assembler, product: table, stage: 2, machine: bench 1, time: 10 min, unit_time: 8 min, unit_cost: 8}
  - {site: Assembler, product: table, stage: 2, machine: bench 2, time: 10 min, unit_time: 8 min, unit_cost: 8}
lots:
  - {site: Sawmill, product: beech board, max_lot: 400}
  - {site: Sawmill, product: oak board, max_lot: 400}
  - {site: PanelCo, product: beech panel, min_lot: 50}
  - {site: PanelCo, product: oak panel, min_lot: 50}
purchasing:
  - {site: Assembler, product: kit, time: 40, working_time: true, cost: 25, unit_cost: 4.5, min_lot: 500, multiple: 100}
stock:
  - {site: Assembler, product: kit, quantity: 400}
  - {site: Assembler, product: kit, quantity: 500, available: 2027-01-14 07:00}
  - {site: Assembler, product: table, quantity: 15}
  - {site: PanelCo, product: oak panel, quantity: 120}
  - {site: Sawmill, product: oak board, quantity: 300}
setups:
  - {site: PanelCo, machine: press, to: beech, time: 1, cost: 90}
  - {site: PanelCo, machine: press, to: oak, time: 1, cost: 90}
holding:
  - {site: Assembler, cost: 0.002}
  - {site: Assembler, product: cabinet, cost: 0.01}
  - {site: Assembler, product: shelf, cost: 0.01}
  - {site: Assembler, product: table, cost: 0.01}
  - {site: PanelCo, cost: 0.001}
  - {site: Sawmill, cost: 0.0005}
shifts:
  - {site: Sawmill, days: mon-fri, opens: "06:00", closes: "22:00"}
  - {site: Sawmill, machine: kiln, opens: "00:00", closes: "24:00"}
  - {site: PanelCo, days: mon-fri, opens: "06:00", closes: "22:00"}
  - {site: Assembler, days: mon-fri, opens: "07:00", closes: "12:00"}
  - {site: Assembler, days: mon-fri, opens: "12:30", closes: "15:30"}
docks:
  - {place: Sawmill, days: mon-fri, opens: "06:00", closes: "16:00"}
  - {place: PanelCo, days: mon-fri, opens: "06:00", closes: "16:00"}
  - {place: Assembler, days: mon-fri, opens: "06:00", closes: "16:00"}
tours:
  - {tour: PA01, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA02, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA03, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA04, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA05, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA06, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA07, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA08, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA09, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA10, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA11, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA12, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA13, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA14, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA15, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA16, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA17, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA18, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA19, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA20, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA21, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA22, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA23, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA24, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA25, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA26, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA27, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA28, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA29, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: PA30, from: PanelCo, to: Assembler, transit: 6, capacity: 150, cost: 480}
  - {tour: SP01, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP02, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP03, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP04, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP05, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP06, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP07, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP08, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP09, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP10, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP11, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP12, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP13, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP14, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
  - {tour: SP15, from: Sawmill, to: PanelCo, transit: 4, capacity: 800, cost: 350}
couriers:
  - {courier: Forwarder, from: Assembler, to: Moebel Graz, transit: 6, cost: 60, unit_cost: 4}
  - {courier: Forwarder, from: Assembler, to: Shop Linz, transit: 3, cost: 60, unit_cost: 4}
  - {courier: Forwarder, from: Assembler, to: XXL Wien, transit: 5, cost: 60, unit_cost: 4}
orders:
  - {order: RUSH, product: table, quantity: 25, customer: XXL Wien, due: 2027-01-27 16:00, placed: 2027-01-19 09:00, late_cost: 0.5, late_fee: 500}
  - {order: SO1001, product: shelf, quantity: 10, customer: Moebel Graz, due: 2027-01-18 16:00, late_cost: 0.08}
  - {order: SO1002, product: cabinet, quantity: 5, customer: XXL Wien, due: 2027-01-18 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1003, product: cabinet, quantity: 8, customer: Moebel Graz, due: 2027-01-18 16:00, late_cost: 0.08}
  - {order: SO1004, product: cabinet, quantity: 5, customer: Shop Linz, due: 2027-01-19 16:00, late_cost: 0.08}
  - {order: SO1005, product: table, quantity: 5, customer: XXL Wien, due: 2027-01-19 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1006, product: shelf, quantity: 20, customer: XXL Wien, due: 2027-01-19 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1007, product: table, quantity: 8, customer: Shop Linz, due: 2027-01-20 16:00, late_cost: 0.08}
  - {order: SO1008, product: shelf, quantity: 5, customer: Shop Linz, due: 2027-01-20 16:00, late_cost: 0.08}
  - {order: SO1009, product: table, quantity: 12, customer: Shop Linz, due: 2027-01-21 16:00, late_cost: 0.08}
  - {order: SO1010, product: cabinet, quantity: 40, customer: XXL Wien, due: 2027-01-21 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1011, product: cabinet, quantity: 40, customer: Moebel Graz, due: 2027-01-21 16:00, late_cost: 0.08}
  - {order: SO1012, product: table, quantity: 12, customer: XXL Wien, due: 2027-01-22 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1013, product: cabinet, quantity: 10, customer: Moebel Graz, due: 2027-01-22 16:00, late_cost: 0.08}
  - {order: SO1014, product: shelf, quantity: 10, customer: Shop Linz, due: 2027-01-22 16:00, late_cost: 0.08}
  - {order: SO1015, product: table, quantity: 40, customer: Moebel Graz, due: 2027-01-25 16:00, late_cost: 0.08}
  - {order: SO1016, product: cabinet, quantity: 60, customer: XXL Wien, due: 2027-01-25 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1017, product: table, quantity: 40, customer: Shop Linz, due: 2027-01-26 16:00, late_cost: 0.08}
  - {order: SO1018, product: cabinet, quantity: 12, customer: Moebel Graz, due: 2027-01-26 16:00, late_cost: 0.08}
  - {order: SO1019, product: table, quantity: 30, customer: Shop Linz, due: 2027-01-26 16:00, late_cost: 0.08}
  - {order: SO1020, product: table, quantity: 40, customer: XXL Wien, due: 2027-01-27 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1021, product: cabinet, quantity: 12, customer: Moebel Graz, due: 2027-01-27 16:00, late_cost: 0.08}
  - {order: SO1022, product: cabinet, quantity: 30, customer: Moebel Graz, due: 2027-01-27 16:00, late_cost: 0.08}
  - {order: SO1023, product: shelf, quantity: 25, customer: Shop Linz, due: 2027-01-28 16:00, late_cost: 0.08}
  - {order: SO1024, product: shelf, quantity: 20, customer: Moebel Graz, due: 2027-01-28 16:00, late_cost: 0.08}
  - {order: SO1025, product: table, quantity: 10, customer: Shop Linz, due: 2027-01-29 16:00, late_cost: 0.08}
  - {order: SO1026, product: table, quantity: 8, customer: Shop Linz, due: 2027-01-29 16:00, late_cost: 0.08}
  - {order: SO1027, product: shelf, quantity: 30, customer: Moebel Graz, due: 2027-01-29 16:00, late_cost: 0.08}
  - {order: SO1028, product: shelf, quantity: 25, customer: Moebel Graz, due: 2027-02-01 16:00, late_cost: 0.08}
  - {order: SO1029, product: cabinet, quantity: 8, customer: XXL Wien, due: 2027-02-01 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1030, product: cabinet, quantity: 20, customer: XXL Wien, due: 2027-02-01 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1031, product: shelf, quantity: 10, customer: Moebel Graz, due: 2027-02-02 16:00, late_cost: 0.08}
  - {order: SO1032, product: shelf, quantity: 5, customer: Shop Linz, due: 2027-02-02 16:00, late_cost: 0.08}
  - {order: SO1033, product: table, quantity: 30, customer: Shop Linz, due: 2027-02-03 16:00, late_cost: 0.08}
  - {order: SO1034, product: shelf, quantity: 20, customer: Shop Linz, due: 2027-02-03 16:00, late_cost: 0.08}
  - {order: SO1035, product: shelf, quantity: 40, customer: Moebel Graz, due: 2027-02-03 16:00, late_cost: 0.08}
  - {order: SO1036, product: cabinet, quantity: 25, customer: XXL Wien, due: 2027-02-04 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1037, product: table, quantity: 15, customer: Moebel Graz, due: 2027-02-04 16:00, late_cost: 0.08}
  - {order: SO1038, product: cabinet, quantity: 60, customer: XXL Wien, due: 2027-02-04 16:00, late_cost: 0.25, late_fee: 250}
  - {order: SO1039, product: table, quantity: 15, customer: Shop Linz, due: 2027-02-05 16:00, late_cost: 0.08}
  - {order: SO1040, product: cabinet, quantity: 60, customer: Moebel Graz, due: 2027-02-05 16:00, late_cost: 0.08}
events:
  - {at: 2027-01-14 09:00, event: delay, transport: SP02, duration: 8}
  - {at: 2027-01-18 09:00, event: breakdown, site: PanelCo, machine: press, duration: 36}
  - {at: 2027-01-20 10:00, event: order_cancelled, order: SO1022}
  - {at: 2027-01-21 10:00, event: due_change, order: SO1035, due: 2027-01-28 16:00}
