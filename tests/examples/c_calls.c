/* Prints the result of each call of oilmix.h, one a line, for test_example_hosts.py. */
#include <stdio.h>

#include "oilmix.h"

enum { COLUMNS = 2, LAYERS = 3, CLASSES = 12, FIELDS = 9, SIZE = COLUMNS * LAYERS * CLASSES };
static char message[OILMIX_MESSAGE_SIZE];

static void show(const char *name, const double *values, int count) {
  printf("%s:", name);
  for (int i = 0; i < count; i++) printf(" %.17g", values[i]);
  printf("\n");
}

static void say(const char *name, int status) { printf("%s: %d %s\n", name, status, message); }

int main(void) {
  oilmix_model *model, *other;
  oilmix_layout layout;
  say("create", oilmix_create("&oilmix physics = 'sea' /", &model, message));
  oilmix_get_layout(model, &layout, NULL);
  printf("layout: %d %d %d %d %d %d %d %d %g\n", layout.classes, layout.droplets.count,
         layout.tracers.first, layout.tracers.count, layout.slick_fields, layout.drifting_fields,
         layout.evaporated, layout.degraded, layout.oil_density);
  if (layout.classes != CLASSES || layout.slick_fields != FIELDS) return 1;
  double diameters[CLASSES];
  int is_oil[CLASSES], flags[COLUMNS];
  oilmix_get_classes(model, diameters, NULL, is_oil, NULL);
  for (int i = 0; i < CLASSES; i++) diameters[i] += is_oil[i];
  show("classes", diameters, CLASSES);

  oilmix_forcing forcing[COLUMNS];
  double concentration[SIZE] = {0}, slick[COLUMNS * FIELDS] = {0};
  for (int i = 0; i < COLUMNS; i++) {
    oilmix_default_forcing(forcing + i);
    forcing[i].u_star = 0.01 * (i + 1);
    forcing[i].stokes_surface = 0.1;
    forcing[i].boundary_layer_depth = 12.0;
    forcing[i].wave_height = 2.0;
    forcing[i].cell_area = 1e6;
    oilmix_lay_slick(model, 0.1, 0.002, slick + i * FIELDS, NULL);
  }
  oilmix_spray(model, 0.5, slick, NULL);
  const double thickness[] = {1, 4, 10, 2, 5, 0}, temperature[] = {20, 15, 10, 8, 7, 6};
  const double density[] = {1020, 1024, 1026, 1027, 1027, 1028};
  const double viscosity[] = {1e-3, 1.1e-3, 1.2e-3, 1.3e-3, 1.4e-3, 1.5e-3};
  const int wet[] = {3, 2};
  oilmix_columns columns = {.count = COLUMNS, .layers = LAYERS, .forcing = forcing,
                            .thickness = thickness, .water_density = density,
                            .water_viscosity = viscosity, .temperature = temperature,
                            .wet_layers = wet};
  oilmix_state oil = {.concentration = concentration, .slick = slick};
  say("step", oilmix_step(model, 600.0, &columns, &oil, message));
  show("concentration", concentration, SIZE);
  show("slick", slick, COLUMNS * FIELDS);

  double change[SIZE], slick_change[COLUMNS * FIELDS], windage[COLUMNS], shares[SIZE], speeds[SIZE];
  oilmix_state tendency = {.concentration = change, .slick = slick_change};
  say("sources", oilmix_sources(model, &columns, &oil, &tendency, message));
  show("change", change, SIZE);
  show("slick_change", slick_change, COLUMNS * FIELDS);
  say("drift", oilmix_drift(model, &columns, &oil, windage, shares, speeds, message));
  show("windage", windage, COLUMNS);
  show("shares", shares, SIZE);
  show("speeds", speeds, SIZE);
  double profiles[3][COLUMNS * (LAYERS + 1)], number[COLUMNS];
  oilmix_mixing mixing = {.viscosity = profiles[0], .lagrangian_viscosity = profiles[1],
                          .oil_diffusivity = profiles[2], .langmuir_number = number};
  say("kpp", oilmix_kpp(model, &columns, &mixing, message));
  show("viscosity", profiles[0], COLUMNS * (LAYERS + 1));
  show("lagrangian_viscosity", profiles[1], COLUMNS * (LAYERS + 1));
  show("oil_diffusivity", profiles[2], COLUMNS * (LAYERS + 1));
  show("langmuir_number", number, COLUMNS);
  oilmix_film film;
  oilmix_describe_slick(model, slick, OILMIX_UNSET, 5.0, &film, NULL);
  show("film", (double[]){film.thickness, film.cover, film.evaporated, film.water_fraction,
                          film.density, film.viscosity, film.tension}, 7);

  other = model;
  say("bad setting", oilmix_create("&oilmix oil%density = -1 /", &other, message));
  say("no model", oilmix_step(other, 600.0, &columns, &oil, message));
  say("no file", oilmix_create_from_file("absent.nml", &other, message));
  say("no slick", oilmix_step(model, 1.0, &columns, &(oilmix_state){.concentration = change}, message));
  say("no columns", oilmix_kpp(model, &(oilmix_columns){.count = 1, .layers = 3}, &mixing, message));
  say("bad share", oilmix_spray(model, 80.0, slick, message));
  forcing[1].u_star = -1.0;
  say("bad column", oilmix_step(model, 600.0, &columns, &oil, message));
  show("untouched", slick, COLUMNS * FIELDS);
  columns.column_status = flags;
  oilmix_step(model, 600.0, &columns, &oil, NULL);
  printf("flags: %d %d\n", flags[0], flags[1]);
  printf("constants: %d %d %d %d\n", OILMIX_BAD_SETTING, OILMIX_BAD_ARGUMENT, OILMIX_BAD_VALUE,
         OILMIX_MESSAGE_SIZE);
  oilmix_destroy(other);
  oilmix_destroy(model);
  return 0;
}
