# Generated reference case.
format: 1
name: serial3-03-s2
time_unit: hour
sites:
  - {site: OEM}
  - {site: S1}
  - {site: S2}
components:
  - {product: S1-a, component: S2-a}
  - {product: S1-b, component: S2-b}
  - {product: S1-c, component: S2-c}
  - {product: OEM-a, component: S1-a}
  - {product: OEM-b, component: S1-b}
  - {product: OEM-c, component: S1-c}
operations:
  - {site: OEM, product: OEM-a, stage: 1, machine: M11, time: 3.5, cost: 3.5}
  - {site: OEM, product: OEM-a, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: OEM, product: OEM-a, stage: 2, machine: M21, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-a, stage: 2, machine: M22, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-b, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: OEM, product: OEM-b, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: OEM, product: OEM-b, stage: 2, machine: M21, time: 2.5, cost: 2.5}
  - {site: OEM, product: OEM-b, stage: 2, machine: M22, time: 2, cost: 2}
  - {site: OEM, product: OEM-c, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: OEM, product: OEM-c, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: OEM, product: OEM-c, stage: 2, machine: M21, time: 3.5, cost: 3.5}
  - {site: OEM, product: OEM-c, stage: 2, machine: M22, time: 3, cost: 3}
  - {site: S1, product: S1-a, stage: 1, machine: M11, time: 4.5, cost: 4.5}
  - {site: S1, product: S1-a, stage: 1, machine: M12, time: 4.5, cost: 4.5}
  - {site: S1, product: S1-a, stage: 2, machine: M21, time: 4, cost: 4}
  - {site: S1, product: S1-a, stage: 2, machine: M22, time: 4, cost: 4}
  - {site: S1, product: S1-b, stage: 1, machine: M11, time: 4, cost: 4}
  - {site: S1, product: S1-b, stage: 1, machine: M12, time: 3, cost: 3}
  - {site: S1, product: S1-b, stage: 2, machine: M21, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-b, stage: 2, machine: M22, time: 2, cost: 2}
  - {site: S1, product: S1-c, stage: 1, machine: M11, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-c, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-c, stage: 2, machine: M21, time: 4, cost: 4}
  - {site: S1, product: S1-c, stage: 2, machine: M22, time: 5, cost: 5}
  - {site: S2, product: S2-a, stage: 1, machine: M11, time: 5, cost: 5}
  - {site: S2, product: S2-a, stage: 1, machine: M12, time: 5.5, cost: 5.5}
  - {site: S2, product: S2-a, stage: 2, machine: M21, time: 5, cost: 5}
  - {site: S2, product: S2-a, stage: 2, machine: M22, time: 4, cost: 4}
  - {site: S2, product: S2-b, stage: 1, machine: M11, time: 6.5, cost: 6.5}
  - {site: S2, product: S2-b, stage: 1, machine: M12, time: 4, cost: 4}
  - {site: S2, product: S2-b, stage: 2, machine: M21, time: 5, cost: 5}
  - {site: S2, product: S2-b, stage: 2, machine: M22, time: 4.5, cost: 4.5}
  - {site: S2, product: S2-c, stage: 1, machine: M11, time: 3.5, cost: 3.5}
  - {site: S2, product: S2-c, stage: 1, machine: M12, time: 4.5, cost: 4.5}
  - {site: S2, product: S2-c, stage: 2, machine: M21, time: 4.5, cost: 4.5}
  - {site: S2, product: S2-c, stage: 2, machine: M22, time: 3.5, cost: 3.5}
outsourcing:
  - {site: OEM, product: OEM-a, time: 1.5, cost: 22}
  - {site: OEM, product: OEM-b, time: 1.5, cost: 23}
  - {site: OEM, product: OEM-c, time: 1.5, cost: 24}
  - {site: S1, product: S1-a, time: 1.5, cost: 30}
  - {site: S1, product: S1-b, time: 1.5, cost: 28}
  - {site: S1, product: S1-c, time: 1.5, cost: 28}
  - {site: S2, product: S2-a, time: 1.5, cost: 36}
  - {site: S2, product: S2-b, time: 1.5, cost: 37}
  - {site: S2, product: S2-c, time: 1.5, cost: 31}
holding:
  - {site: OEM, cost: 0.4}
  - {site: S1, cost: 0.25}
  - {site: S2, cost: 0.1}
  - {site: S1, product: S2-a, cost: 0.15}
  - {site: S1, product: S2-b, cost: 0.15}
  - {site: S1, product: S2-c, cost: 0.15}
  - {site: OEM, product: S1-a, cost: 0.3}
  - {site: OEM, product: S1-b, cost: 0.3}
  - {site: OEM, product: S1-c, cost: 0.3}
tours:
  - {tour: S2-S1-1, from: S2, to: S1, available: 0, transit: 5, capacity: 4, cost: 16}
  - {tour: S2-S1-2, from: S2, to: S1, available: 4.5, transit: 5, capacity: 4, cost: 16}
  - {tour: S1-OEM-1, from: S1, to: OEM, available: 0, transit: 4, capacity: 4, cost: 16}
  - {tour: S1-OEM-2, from: S1, to: OEM, available: 11, transit: 4, capacity: 4, cost: 16}
  - {tour: OEM-Customer-1, from: OEM, to: Customer, available: 0, transit: 5, capacity: 4, cost: 12}
  - {tour: OEM-Customer-2, from: OEM, to: Customer, available: 16.5, transit: 5, capacity: 4, cost: 12}
couriers:
  - {courier: S2-S1-3PL, from: S2, to: S1, transit: 1, cost: 16}
  - {courier: S1-OEM-3PL, from: S1, to: OEM, transit: 1, cost: 16}
  - {courier: OEM-Customer-3PL, from: OEM, to: Customer, transit: 1, cost: 12}
orders:
  - {order: O1, product: OEM-c, customer: Customer, release: 3, due: 39, early_cost: 0.6, late_cost: 3}
  - {order: O2, product: OEM-b, customer: Customer, release: 3, due: 39, early_cost: 0.6, late_cost: 5}
  - {order: O3, product: OEM-c, customer: Customer, release: 3, due: 42, early_cost: 0.6, late_cost: 5}
