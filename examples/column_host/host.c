/* The smallest host, as in host.f90: one column of a shelf sea that carries its own temperature.
 *
 * Usage: c_host NAMELIST
 */
#include <stdio.h>
#include <stdlib.h>

#include "oilmix.h"

enum { LAYERS = 10, HOURS = 6, STEPS_PER_HOUR = 12 };
static const double time_step = 3600.0 / STEPS_PER_HOUR; /* [s] */
static const double expansion = 2.0e-3;  /* buoyancy for each degree [m s-2 K-1] */
static const double heat_flux = -2.5e-5; /* into the ocean; about -100 W m-2 [K m s-1] */
static const double wind_speed = 15.0;   /* at 10 m [m s-1] */

static char message[OILMIX_MESSAGE_SIZE];

/* oilmix never stops its host; this host chooses to stop. */
static void check(int status) {
  if (status == OILMIX_OK) return;
  fprintf(stderr, "%s\n", message);
  exit(1);
}

/* The host's own implicit mixing, with oilmix's coefficients. */
static void mix_temperature(const double *thickness, const oilmix_mixing *mixing,
                            double *temperature) {
  double exchange[LAYERS + 1] = {0}, flux[LAYERS + 1] = {heat_flux}; /* downward */
  double diagonal[LAYERS], heat[LAYERS];

  for (int k = 1; k < LAYERS; k++) {
    exchange[k] = 2 * time_step * mixing->diffusivity[k] / (thickness[k] + thickness[k - 1]);
    flux[k] = heat_flux * mixing->nonlocal_shape[k];
  }
  for (int k = 0; k < LAYERS; k++) {
    heat[k] = thickness[k] * temperature[k] + time_step * (flux[k] - flux[k + 1]);
    diagonal[k] = thickness[k] + exchange[k] + exchange[k + 1];
    if (k == 0) continue;
    diagonal[k] -= exchange[k] * exchange[k] / diagonal[k - 1];
    heat[k] += exchange[k] * heat[k - 1] / diagonal[k - 1];
  }
  for (int k = LAYERS - 1; k >= 0; k--) {
    double from_below = k + 1 < LAYERS ? exchange[k + 1] * temperature[k + 1] : 0.0;
    temperature[k] = (heat[k] + from_below) / diagonal[k];
  }
}

static double sum(const double *values, oilmix_span span) {
  double total = 0.0;
  for (int i = 0; i < span.count; i++) total += values[span.first + i];
  return total;
}

int main(int count, char **arguments) {
  oilmix_model *model;
  oilmix_layout layout;
  check(oilmix_create_from_file(count > 1 ? arguments[1] : "oilmix.nml", &model, message));
  check(oilmix_get_layout(model, &layout, message));

  double thickness[LAYERS], temperature[LAYERS], buoyancy[LAYERS], still[LAYERS] = {0};
  for (int k = 0; k < LAYERS; k++) {
    thickness[k] = 3.0;
    temperature[k] = 19.5 - 0.5 * k;
  }
  oilmix_state oil = {.concentration = calloc(LAYERS * layout.classes, sizeof(double)),
                      .bed = calloc(layout.classes, sizeof(double))};
  /* A slick of 0.1 kg m-2 in the last bin, over 0.1 kg m-2 of each sediment. */
  oil.concentration[layout.droplets.count - 1] = 0.1 / thickness[0];
  for (int i = 0; i < layout.sediment.count; i++) oil.bed[layout.sediment.first + i] = 0.1;

  oilmix_forcing forcing;
  oilmix_default_forcing(&forcing);
  forcing.wind_speed = wind_speed;
  forcing.u_star = oilmix_friction_velocity(wind_speed, layout.water_density, 10.0);
  oilmix_stokes_from_wind(wind_speed, &forcing.stokes_surface, &forcing.stokes_decay_depth);
  forcing.buoyancy_flux = expansion * heat_flux;
  forcing.bottom_stress = 0.2;

  double diffusivity[LAYERS + 1], nonlocal_shape[LAYERS + 1], depth;
  oilmix_columns column = {.count = 1, .layers = LAYERS, .forcing = &forcing,
                           .thickness = thickness, .buoyancy = buoyancy, .u = still, .v = still};
  oilmix_mixing mixing = {.diffusivity = diffusivity, .nonlocal_shape = nonlocal_shape,
                          .boundary_layer_depth = &depth};

  printf("hour%20s%20s%20s%20s%20s\n", "boundary layer, m", "surface, degC", "droplets, kg/m2",
         "aggregates, kg/m2", "bed, kg/m2");
  for (int hour = 1; hour <= HOURS; hour++) {
    for (int step = 0; step < STEPS_PER_HOUR; step++) {
      for (int k = 0; k < LAYERS; k++) buoyancy[k] = expansion * temperature[k];
      check(oilmix_kpp(model, &column, &mixing, message));
      check(oilmix_step(model, time_step, &column, &oil, message));
      mix_temperature(thickness, &mixing, temperature);
    }
    double droplets = 0.0, aggregates = 0.0;
    for (int k = 0; k < LAYERS; k++) {
      const double *layer = oil.concentration + k * layout.classes;
      droplets += thickness[k] * sum(layer, layout.droplets);
      aggregates += thickness[k] * sum(layer, layout.aggregate_oil);
    }
    printf("%4d%20.11E%20.11E%20.11E%20.11E%20.11E\n", hour, depth, temperature[0], droplets,
           aggregates, sum(oil.bed, layout.aggregate_oil));
  }
  free(oil.concentration);
  free(oil.bed);
  oilmix_destroy(model);
  return 0;
}
