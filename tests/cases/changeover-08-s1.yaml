# Generated reference case.
format: 1
name: changeover-08-s1
time_unit: hour
sites:
  - {site: Plant}
products:
  - {product: P1, family: flint}
  - {product: P2, family: amber}
  - {product: P3, family: green}
  - {product: P4, family: flint}
  - {product: P5, family: amber}
  - {product: P6, family: green}
operations:
  - {site: Plant, product: P1, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: Plant, product: P1, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: Plant, product: P2, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: Plant, product: P2, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: Plant, product: P3, stage: 1, machine: M11, time: 3.5, cost: 3.5}
  - {site: Plant, product: P3, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: Plant, product: P4, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: Plant, product: P4, stage: 1, machine: M12, time: 1.5, cost: 1.5}
  - {site: Plant, product: P5, stage: 1, machine: M11, time: 2.5, cost: 2.5}
  - {site: Plant, product: P5, stage: 1, machine: M12, time: 3, cost: 3}
  - {site: Plant, product: P6, stage: 1, machine: M11, time: 2.5, cost: 2.5}
  - {site: Plant, product: P6, stage: 1, machine: M12, time: 4, cost: 4}
setups:
  - {site: Plant, from: flint, to: amber, time: 2, cost: 2}
  - {site: Plant, from: flint, to: green, time: 1, cost: 2}
  - {site: Plant, from: amber, to: flint, time: 1, cost: 5}
  - {site: Plant, from: amber, to: green, time: 1.5, cost: 5}
  - {site: Plant, from: green, to: flint, time: 1, cost: 6}
  - {site: Plant, from: green, to: amber, time: 1.5, cost: 8}
outsourcing:
  - {site: Plant, product: P1, time: 1.5, cost: 15}
  - {site: Plant, product: P2, time: 1.5, cost: 16}
  - {site: Plant, product: P3, time: 1.5, cost: 18}
  - {site: Plant, product: P4, time: 1.5, cost: 15}
  - {site: Plant, product: P5, time: 1.5, cost: 19}
  - {site: Plant, product: P6, time: 1.5, cost: 19}
holding:
  - {site: Plant, cost: 0.2}
tours:
  - {tour: Plant-Bottler-1, from: Plant, to: Bottler, available: 0, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-2, from: Plant, to: Bottler, available: 3.5, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-3, from: Plant, to: Bottler, available: 7, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-4, from: Plant, to: Bottler, available: 10.5, transit: 5, capacity: 4, cost: 16}
couriers:
  - {courier: Plant-Bottler-3PL, from: Plant, to: Bottler, transit: 1, cost: 16}
orders:
  - {order: O1, product: P6, customer: Bottler, release: 3, due: 14, early_cost: 0.3, late_cost: 2}
  - {order: O2, product: P6, customer: Bottler, release: 4, due: 25, early_cost: 0.3, late_cost: 2}
  - {order: O3, product: P3, customer: Bottler, release: 5, due: 16, early_cost: 0.3, late_cost: 2}
  - {order: O4, product: P3, customer: Bottler, release: 6, due: 26, early_cost: 0.3, late_cost: 2}
  - {order: O5, product: P6, customer: Bottler, release: 7, due: 22, early_cost: 0.3, late_cost: 2}
  - {order: O6, product: P4, customer: Bottler, release: 9, due: 24, early_cost: 0.3, late_cost: 2}
  - {order: O7, product: P6, customer: Bottler, release: 9, due: 21, early_cost: 0.3, late_cost: 2}
  - {order: O8, product: P3, customer: Bottler, release: 9, due: 25, early_cost: 0.3, late_cost: 2}
