# A force curve as a colloidal-probe microscope measures it, beside Derjaguin's approximation.
# The silanol groups take up protons as the gap closes. Van der Waals forces are not included.
title: A 5 µm silica probe against a 3 µm silica sphere, in 1 mM at pH 5.6
electrolyte: {salt: 1 mM, pH: 5.6}
macroion:
  acid: {site_density: 8 nm^-2, pK: 7.5}
  permittivity: 3.8
geometry:
  shape: pair
  kinds: [{diameter: 5 µm}, {diameter: 3 µm}]
  gap: {from: 1 nm, to: 80 nm, count: 20, spacing: log}
compute: [forces, response]
units: {force: pN}
