# Generated reference case.
format: 1
name: assembly3-08-s4
time_unit: hour
sites:
  - {site: OEM}
  - {site: S1}
  - {site: S2}
components:
  - {product: OEM-a, component: S2-a}
  - {product: OEM-b, component: S2-b}
  - {product: OEM-c, component: S2-c}
  - {product: OEM-a, component: S1-a}
  - {product: OEM-b, component: S1-b}
  - {product: OEM-c, component: S1-c}
operations:
  - {site: OEM, product: OEM-a, stage: 1, machine: M11, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-a, stage: 1, machine: M12, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-a, stage: 2, machine: M21, time: 1, cost: 1}
  - {site: OEM, product: OEM-a, stage: 2, machine: M22, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-b, stage: 1, machine: M11, time: 3.5, cost: 3.5}
  - {site: OEM, product: OEM-b, stage: 1, machine: M12, time: 3, cost: 3}
  - {site: OEM, product: OEM-b, stage: 2, machine: M21, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-b, stage: 2, machine: M22, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-c, stage: 1, machine: M11, time: 1, cost: 1}
  - {site: OEM, product: OEM-c, stage: 1, machine: M12, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-c, stage: 2, machine: M21, time: 3.5, cost: 3.5}
  - {site: OEM, product: OEM-c, stage: 2, machine: M22, time: 3.5, cost: 3.5}
  - {site: S1, product: S1-a, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: S1, product: S1-a, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-a, stage: 2, machine: M21, time: 4.5, cost: 4.5}
  - {site: S1, product: S1-a, stage: 2, machine: M22, time: 4.5, cost: 4.5}
  - {site: S1, product: S1-b, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: S1, product: S1-b, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-b, stage: 2, machine: M21, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-b, stage: 2, machine: M22, time: 3, cost: 3}
  - {site: S1, product: S1-c, stage: 1, machine: M11, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-c, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-c, stage: 2, machine: M21, time: 3, cost: 3}
  - {site: S1, product: S1-c, stage: 2, machine: M22, time: 4, cost: 4}
  - {site: S2, product: S2-a, stage: 1, machine: M11, time: 4, cost: 4}
  - {site: S2, product: S2-a, stage: 1, machine: M12, time: 4, cost: 4}
  - {site: S2, product: S2-a, stage: 2, machine: M21, time: 3.5, cost: 3.5}
  - {site: S2, product: S2-a, stage: 2, machine: M22, time: 2.5, cost: 2.5}
  - {site: S2, product: S2-b, stage: 1, machine: M11, time: 3, cost: 3}
  - {site: S2, product: S2-b, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: S2, product: S2-b, stage: 2, machine: M21, time: 2, cost: 2}
  - {site: S2, product: S2-b, stage: 2, machine: M22, time: 2, cost: 2}
  - {site: S2, product: S2-c, stage: 1, machine: M11, time: 3, cost: 3}
  - {site: S2, product: S2-c, stage: 1, machine: M12, time: 3, cost: 3}
  - {site: S2, product: S2-c, stage: 2, machine: M21, time: 3.5, cost: 3.5}
  - {site: S2, product: S2-c, stage: 2, machine: M22, time: 4, cost: 4}
outsourcing:
  - {site: OEM, product: OEM-a, time: 1.5, cost: 19}
  - {site: OEM, product: OEM-b, time: 1.5, cost: 23}
  - {site: OEM, product: OEM-c, time: 1.5, cost: 22}
  - {site: S1, product: S1-a, time: 1.5, cost: 27}
  - {site: S1, product: S1-b, time: 1.5, cost: 25}
  - {site: S1, product: S1-c, time: 1.5, cost: 25}
  - {site: S2, product: S2-a, time: 1.5, cost: 31}
  - {site: S2, product: S2-b, time: 1.5, cost: 23}
  - {site: S2, product: S2-c, time: 1.5, cost: 32}
holding:
  - {site: OEM, cost: 0.4}
  - {site: S1, cost: 0.1}
  - {site: S2, cost: 0.1}
  - {site: OEM, product: S2-a, cost: 0.15}
  - {site: OEM, product: S2-b, cost: 0.15}
  - {site: OEM, product: S2-c, cost: 0.15}
  - {site: OEM, product: S1-a, cost: 0.15}
  - {site: OEM, product: S1-b, cost: 0.15}
  - {site: OEM, product: S1-c, cost: 0.15}
tours:
  - {tour: S2-OEM-1, from: S2, to: OEM, available: 0, transit: 3, capacity: 4, cost: 16}
  - {tour: S2-OEM-2, from: S2, to: OEM, available: 3.5, transit: 3, capacity: 4, cost: 16}
  - {tour: S2-OEM-3, from: S2, to: OEM, available: 7, transit: 3, capacity: 4, cost: 16}
  - {tour: S2-OEM-4, from: S2, to: OEM, available: 10.5, transit: 3, capacity: 4, cost: 16}
  - {tour: S1-OEM-1, from: S1, to: OEM, available: 0, transit: 4, capacity: 4, cost: 12}
  - {tour: S1-OEM-2, from: S1, to: OEM, available: 3.5, transit: 4, capacity: 4, cost: 12}
  - {tour: S1-OEM-3, from: S1, to: OEM, available: 7, transit: 4, capacity: 4, cost: 12}
  - {tour: S1-OEM-4, from: S1, to: OEM, available: 10.5, transit: 4, capacity: 4, cost: 12}
  - {tour: OEM-Customer-1, from: OEM, to: Customer, available: 0, transit: 4, capacity: 4, cost: 16}
  - {tour: OEM-Customer-2, from: OEM, to: Customer, available: 6, transit: 4, capacity: 4, cost: 16}
  - {tour: OEM-Customer-3, from: OEM, to: Customer, available: 12.5, transit: 4, capacity: 4, cost: 16}
  - {tour: OEM-Customer-4, from: OEM, to: Customer, available: 18.5, transit: 4, capacity: 4, cost: 16}
couriers:
  - {courier: S2-OEM-3PL, from: S2, to: OEM, transit: 1, cost: 16}
  - {courier: S1-OEM-3PL, from: S1, to: OEM, transit: 1, cost: 12}
  - {courier: OEM-Customer-3PL, from: OEM, to: Customer, transit: 1, cost: 16}
orders:
  - {order: O1, product: OEM-c, customer: Customer, release: 0, due: 25, early_cost: 0.6, late_cost: 2}
  - {order: O2, product: OEM-b, customer: Customer, release: 0, due: 26, early_cost: 0.6, late_cost: 3}
  - {order: O3, product: OEM-b, customer: Customer, release: 2, due: 21, early_cost: 0.6, late_cost: 3}
  - {order: O4, product: OEM-c, customer: Customer, release: 2, due: 22, early_cost: 0.6, late_cost: 3}
  - {order: O5, product: OEM-c, customer: Customer, release: 5, due: 28, early_cost: 0.6, late_cost: 3}
  - {order: O6, product: OEM-a, customer: Customer, release: 6, due: 27, early_cost: 0.6, late_cost: 3}
  - {order: O7, product: OEM-a, customer: Customer, release: 6, due: 31, early_cost: 0.6, late_cost: 3}
  - {order: O8, product: OEM-c, customer: Customer, release: 8, due: 31, early_cost: 0.6, late_cost: 2}
