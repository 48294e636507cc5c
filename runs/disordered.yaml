# The force on each of 32 macroions at a volume fraction of 0.1. They were placed at random, no
# closer than 125 nm.
title: Forces in a disordered salt-free suspension
electrolyte: {ensemble: canonical}
macroion: {radius: 50 nm, charge: -700}
compute: [forces, pressure, fields]
accuracy: {tolerance: 1e-2}
mesh: {field_resolution: 10}
geometry:
  box: 550 nm
  spheres:
    - position: [178.1, 83.0, 358.0]
    - position: [39.8, 294.7, 201.1]
    - position: [31.9, 279.1, 20.6]
    - position: [238.5, 38.4, 49.9]
    - position: [233.5, 454.8, 68.1]
    - position: [317.4, 218.2, 536.9]
    - position: [25.6, 472.2, 159.3]
    - position: [79.3, 64.8, 169.7]
    - position: [448.9, 99.4, 319.9]
    - position: [351.4, 204.8, 301.3]
    - position: [374.2, 235.2, 172.8]
    - position: [436.9, 384.4, 134.3]
    - position: [64.9, 230.0, 416.4]
    - position: [367.5, 420.5, 315.2]
    - position: [462.0, 519.6, 260.8]
    - position: [365.3, 33.4, 385.8]
    - position: [64.4, 32.4, 422.5]
    - position: [302.2, 485.9, 450.6]
    - position: [203.1, 311.5, 524.2]
    - position: [429.0, 481.0, 438.8]
    - position: [138.7, 191.1, 200.3]
    - position: [67.6, 466.9, 546.2]
    - position: [455.9, 88.8, 12.7]
    - position: [424.6, 292.9, 428.5]
    - position: [359.1, 439.8, 46.6]
    - position: [454.4, 116.1, 138.5]
    - position: [142.7, 230.5, 72.1]
    - position: [500.5, 194.6, 252.0]
    - position: [287.9, 10.3, 242.1]
    - position: [39.9, 132.4, 40.2]
    - position: [84.9, 393.9, 363.1]
    - position: [209.9, 261.1, 276.5]
