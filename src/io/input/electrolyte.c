/* The theory, the solvent and the ions. */
#include "io/input/sections.h"

#include <math.h>

enum {
    BJERRUM_LENGTH,
    SOLVENT_TEMPERATURE,
    PERMITTIVITY
};

static const Key solvent_keys[] = {
    [BJERRUM_LENGTH] = {"bjerrum_length", NULL, "0.714 nm", LENGTH, 1e-3, 1e4},
    [SOLVENT_TEMPERATURE] = {"temperature", NULL, "298.15 K", TEMPERATURE, 100, 1e4},
    [PERMITTIVITY] = {"permittivity", "the relative permittivity at that temperature, such as 78.4",
                      NULL, DIMENSIONLESS, 1, 1e4},
    {0}};

enum {
    ENSEMBLE,
    SALT,
    IONS,
    VOLUME_FRACTION
};

static const Key electrolyte_keys[] = {
    [ENSEMBLE] = {"ensemble", NULL, "reservoir"},
    [SALT] = {"salt", "a concentration such as 40 uM; or list the 'ions'", NULL, CONCENTRATION, 0,
              100},
    [IONS] = {"ions"},
    [VOLUME_FRACTION] = {"volume_fraction",
                         "that of the suspension, which sets the counterions; or list the 'ions'",
                         NULL, DIMENSIONLESS, 1e-12, 0.99},
    {0}};

enum {
    VALENCE,
    ION_CONCENTRATION
};

static const Key ion_keys[] = {
    [VALENCE] = {"valence", "a signed whole number", NULL, DIMENSIONLESS, -100, 100},
    [ION_CONCENTRATION] = {"concentration", "such as 40 uM", NULL, CONCENTRATION, 0, 100},
    {0}};

static const char *const ensemble_names[] = {
    [ENSEMBLE_RESERVOIR] = "reservoir", [ENSEMBLE_JELLIUM] = "jellium", NULL};

static Status read_solvent(Node *root, double *bjerrum_length, Error *error) {
    const double vacuum_length = 16710.094689828742; /* e^2 / (4 pi epsilon_0 k), in nm K */
    Node *solvent = NULL;
    TRY(key_section(root, &root_keys[KEY_SOLVENT], solvent_keys, &solvent, error));
    if (solvent->count == 0 || node_find(solvent, solvent_keys[BJERRUM_LENGTH].name)) {
        for (int key = SOLVENT_TEMPERATURE; key <= PERMITTIVITY; key++)
            TRY(key_forbid(solvent, &solvent_keys[key],
                           "has no effect when bjerrum_length is given. Give that, or else "
                           "temperature and permittivity",
                           error));
        return key_number(solvent, &solvent_keys[BJERRUM_LENGTH], bjerrum_length, error);
    }
    double temperature = 0, permittivity = 0;
    TRY(key_number(solvent, &solvent_keys[SOLVENT_TEMPERATURE], &temperature, error));
    TRY(key_number(solvent, &solvent_keys[PERMITTIVITY], &permittivity, error));
    *bjerrum_length = vacuum_length / (temperature * permittivity);
    return IONCLOUD_OK;
}

static Status read_ion(Node *entry, Electrolyte *electrolyte, Error *error) {
    int valence = 0;
    double density = 0;
    TRY(keys_expect(entry, ion_keys, error));
    TRY(key_integer(entry, &ion_keys[VALENCE], &valence, error));
    if (valence == 0)
        return REFUSE(node_find(entry, ion_keys[VALENCE].name), error,
                      "an ion of valence 0 has no effect. Remove it");
    TRY(key_number(entry, &ion_keys[ION_CONCENTRATION], &density, error));
    if (!electrolyte_add(electrolyte, valence, density))
        return REFUSE(entry, error, "there are more than the limit of %d valences. Remove some",
                      MAX_SPECIES);
    return IONCLOUD_OK;
}

static Status read_ions(Node *section, Node *list, Electrolyte *electrolyte, Error *error) {
    TRY(key_forbid(section, &electrolyte_keys[SALT],
                   "cannot be given with 'ions'. Put the salt's ions in that list", error));
    TRY(key_forbid(section, &electrolyte_keys[VOLUME_FRACTION],
                   "has no effect when 'ions' lists the counterions. Keep one of the two", error));
    if (list->kind != NODE_LIST)
        return REFUSE(list, error,
                      "needs a list. Write each ion as '- {valence: 1, concentration: 40 uM}'");
    for (int i = 0; i < list->count; i++)
        TRY(read_ion(list->children[i], electrolyte, error));
    double gross = 0;
    for (int s = 0; s < electrolyte->species_count; s++)
        gross += fabs(electrolyte->species[s].valence * electrolyte->species[s].density);
    const double net = electrolyte_net_charge(electrolyte);
    if (electrolyte->ensemble == ENSEMBLE_RESERVOIR && fabs(net) > 1e-6 * gross)
        return REFUSE(list, error,
                      "a reservoir must be neutral, but valence times concentration sums to %g M. "
                      "Balance the ions, or set 'ensemble: jellium' for a background that does",
                      net / MOLAR);
    return IONCLOUD_OK;
}

/* The monovalent counterions of a suspension of these spheres, per volume outside them. */
static Status add_counterions(Node *section, Job *job, Error *error) {
    double fraction = 0, charge = 0, volume = 0;
    TRY(key_number(section, &electrolyte_keys[VOLUME_FRACTION], &fraction, error));
    for (int i = 0; i < job->points[0].count; i++) {
        charge += job->points[0].spheres[i].charge;
        volume += sphere_volume(&job->points[0].spheres[i]);
    }
    if (charge == 0)
        return REFUSE(node_find(section, electrolyte_keys[VOLUME_FRACTION].name), error,
                      "the spheres' charges sum to zero, so they have no counterions. Use a "
                      "reservoir, or list the 'ions'");
    electrolyte_add(&job->electrolyte, charge < 0 ? 1 : -1,
                    fabs(charge) * fraction / (volume * (1 - fraction)));
    return IONCLOUD_OK;
}

static Status read_salt(Node *section, Job *job, Error *error) {
    Electrolyte *electrolyte = &job->electrolyte;
    const bool reservoir = electrolyte->ensemble == ENSEMBLE_RESERVOIR;
    if (reservoir)
        TRY(key_forbid(section, &electrolyte_keys[VOLUME_FRACTION],
                       "has no effect on a reservoir. Remove it, or set 'ensemble: jellium'",
                       error));
    double salt = 0;
    if (reservoir || node_find(section, electrolyte_keys[SALT].name))
        TRY(key_number(section, &electrolyte_keys[SALT], &salt, error));
    electrolyte_add(electrolyte, 1, salt);
    electrolyte_add(electrolyte, -1, salt);
    return reservoir ? IONCLOUD_OK : add_counterions(section, job, error);
}

Status read_electrolyte(Node *root, Job *job, Error *error) {
    static const char *const theories[] = {"poisson_boltzmann", "debye_huckel", NULL};
    Electrolyte *electrolyte = &job->electrolyte;
    int theory = 0, ensemble = 0;
    Node *section = NULL;
    TRY(key_word(root, &root_keys[KEY_THEORY], theories, &theory, error));
    TRY(read_solvent(root, &electrolyte->bjerrum_length, error));
    TRY(key_section(root, &root_keys[KEY_ELECTROLYTE], electrolyte_keys, &section, error));
    TRY(key_word(section, &electrolyte_keys[ENSEMBLE], ensemble_names, &ensemble, error));
    electrolyte->linearised = theory == 1;
    electrolyte->ensemble = ensemble;

    Node *ions = node_find(section, electrolyte_keys[IONS].name);
    TRY(ions ? read_ions(section, ions, electrolyte, error) : read_salt(section, job, error));
    const double longest_debye_length = 1e9;
    if (electrolyte_kappa(electrolyte) * longest_debye_length < 1) {
        const Node *salt = node_find(section, electrolyte_keys[SALT].name);
        return REFUSE(ions   ? ions
                      : salt ? salt
                             : section,
                      error,
                      "there are too few ions to screen the spheres. Add salt; for a salt-free "
                      "suspension set 'ensemble: jellium' with its volume_fraction");
    }
    return IONCLOUD_OK;
}
