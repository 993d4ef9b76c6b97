# Three companies meet a stream of orders while machines fail, trucks are held up and roads close at random.
format: 1
name: order-stream
time_unit: hour
replan_every: 8
sites:
  - {site: Essen, entity: Tube Mill}
  - {site: Kassel, entity: Frame Shop}
  - {site: Dresden, entity: Bike Maker}
components:
  - {product: city bike, component: city frame}
  - {product: cargo bike, component: cargo frame}
  - {product: city frame, component: light tubes}
  - {product: cargo frame, component: heavy tubes}
operations:
  - {site: Essen, product: light tubes, machine: drawing bench, time: 1.5, cost: 15}
  - {site: Essen, product: heavy tubes, machine: drawing bench, time: 2, cost: 20}
  - {site: Kassel, product: city frame, stage: 1, machine: welding robot, time: 2, cost: 20}
  - {site: Kassel, product: city frame, stage: 1, machine: welding bench, time: 4, cost: 45}
  - {site: Kassel, product: cargo frame, stage: 1, machine: welding robot, time: 3, cost: 30}
  - {site: Kassel, product: cargo frame, stage: 1, machine: welding bench, time: 5, cost: 60}
  - {site: Kassel, product: city frame, stage: 2, machine: paint booth, time: 1, cost: 10}
  - {site: Kassel, product: cargo frame, stage: 2, machine: paint booth, time: 1.5, cost: 15}
  - {site: Dresden, product: city bike, machine: assembly line, time: 1.5, cost: 15}
  - {site: Dresden, product: cargo bike, machine: assembly line, time: 2.5, cost: 25}
setups:
  - {site: Essen, from: light tubes, to: heavy tubes, time: 1, cost: 30}
  - {site: Essen, from: heavy tubes, to: light tubes, time: 1, cost: 30}
outsourcing:
  - {site: Kassel, product: city frame, time: 4, cost: 190}
  - {site: Kassel, product: cargo frame, time: 5, cost: 240}
holding:
  - {site: Essen, cost: 0.5}
  - {site: Kassel, cost: 2}
  - {site: Kassel, product: light tubes, cost: 1}
  - {site: Kassel, product: heavy tubes, cost: 1}
  - {site: Dresden, cost: 4}
  - {site: Dresden, product: city frame, cost: 2.5}
  - {site: Dresden, product: cargo frame, cost: 2.5}
roads:
  - {from: Essen, to: Kassel, time: 3}
  - {from: Kassel, to: Erfurt, time: 2}
  - {from: Erfurt, to: Dresden, time: 2}
  - {from: Kassel, to: Magdeburg, time: 3.5}
  - {from: Magdeburg, to: Dresden, time: 3}
  - {from: Dresden, to: Berlin, time: 2.5}
tours:
  - {tour: Tube truck 1, from: Essen, to: Kassel, available: 0, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Tube truck 2, from: Essen, to: Kassel, available: 8, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Tube truck 3, from: Essen, to: Kassel, available: 16, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Tube truck 4, from: Essen, to: Kassel, available: 24, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Tube truck 5, from: Essen, to: Kassel, available: 32, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Tube truck 6, from: Essen, to: Kassel, available: 40, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Tube truck 7, from: Essen, to: Kassel, available: 48, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Frame truck 1, from: Kassel, to: Dresden, available: 10, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Frame truck 2, from: Kassel, to: Dresden, available: 18, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Frame truck 3, from: Kassel, to: Dresden, available: 26, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Frame truck 4, from: Kassel, to: Dresden, available: 34, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Frame truck 5, from: Kassel, to: Dresden, available: 42, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Frame truck 6, from: Kassel, to: Dresden, available: 50, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Frame truck 7, from: Kassel, to: Dresden, available: 58, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Bike van 1, from: Dresden, to: Berlin, available: 20, capacity: 4, cost: 35, time_cost: 10}
  - {tour: Bike van 2, from: Dresden, to: Berlin, available: 28, capacity: 4, cost: 35, time_cost: 10}
  - {tour: Bike van 3, from: Dresden, to: Berlin, available: 36, capacity: 4, cost: 35, time_cost: 10}
  - {tour: Bike van 4, from: Dresden, to: Berlin, available: 44, capacity: 4, cost: 35, time_cost: 10}
  - {tour: Bike van 5, from: Dresden, to: Berlin, available: 52, capacity: 4, cost: 35, time_cost: 10}
  - {tour: Bike van 6, from: Dresden, to: Berlin, available: 60, capacity: 4, cost: 35, time_cost: 10}
  - {tour: Bike van 7, from: Dresden, to: Berlin, available: 68, capacity: 4, cost: 35, time_cost: 10}
couriers:
  - {courier: Tube express, from: Essen, to: Kassel, transit: 2, cost: 110}
  - {courier: Frame express, from: Kassel, to: Dresden, transit: 3, cost: 130}
  - {courier: Bike express, from: Dresden, to: Berlin, transit: 2, cost: 80}
orders:
  - {order: O1, product: city bike, customer: Berlin, placed: 0, due: 32, early_cost: 5, late_cost: 20}
  - {order: O2, product: cargo bike, customer: Berlin, placed: 0, due: 37, early_cost: 5, late_cost: 30}
  - {order: O3, product: city bike, customer: Berlin, placed: 8, due: 40, early_cost: 5, late_cost: 20}
  - {order: O4, product: city bike, customer: Berlin, placed: 8, due: 41, early_cost: 5, late_cost: 20}
  - {order: O5, product: cargo bike, customer: Berlin, placed: 8, due: 46, early_cost: 5, late_cost: 30}
  - {order: O6, product: city bike, customer: Berlin, placed: 16, due: 50, early_cost: 5, late_cost: 20}
  - {order: O7, product: city bike, customer: Berlin, placed: 16, due: 52, early_cost: 5, late_cost: 20}
  - {order: O8, product: cargo bike, customer: Berlin, placed: 24, due: 57, early_cost: 5, late_cost: 30}
  - {order: O9, product: city bike, customer: Berlin, placed: 24, due: 60, early_cost: 5, late_cost: 20}
  - {order: O10, product: city bike, customer: Berlin, placed: 24, due: 61, early_cost: 5, late_cost: 20}
  - {order: O11, product: cargo bike, customer: Berlin, placed: 32, due: 67, early_cost: 5, late_cost: 30}
  - {order: O12, product: city bike, customer: Berlin, placed: 32, due: 68, early_cost: 5, late_cost: 20}
perturbations:
  - {process: machine faults, event: breakdown, between: "exponential(12)", duration: "lognormal(4, 2)"}
  - {process: held-up trucks, event: delay, between: "exponential(16)", duration: "uniform(1, 5)"}
  - {process: road works, event: road_closed, from: Erfurt, to: Dresden, between: "exponential(60)", duration: 8}
