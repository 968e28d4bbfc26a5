/* oilmix from C and C++: column physics for oil in the upper ocean.
 *
 * Units are SI. Arrays are plain and in C order, [column][layer][class], with the top layer first;
 * a profile at the interfaces has layers + 1 values. An array that is optional may be NULL.
 *
 * A function that returns int gives OILMIX_OK or the kind of fault, and leaves the state as it was
 * after a fault. It writes the cause to `message`, which is NULL or holds OILMIX_MESSAGE_SIZE
 * characters. Messages count columns and layers from 1. Nothing here prints or stops the host.
 */
#ifndef OILMIX_H
#define OILMIX_H

#include <float.h>

#ifdef __cplusplus
extern "C" {
#endif

#define OILMIX_MESSAGE_SIZE 321
#define OILMIX_UNSET (-DBL_MAX)

enum { OILMIX_OK, OILMIX_BAD_SETTING, OILMIX_BAD_ARGUMENT, OILMIX_BAD_VALUE };

/* The slick's first fields: untreated and treated oil [kg m-2], and the share of the cell. */
enum { OILMIX_SLICK_OIL, OILMIX_SLICK_TREATED, OILMIX_SLICK_COVER };

/* Settings and tables. It never changes, so threads may share it. */
typedef struct oilmix_model oilmix_model;

/* The places `first` to `first + count - 1` of an axis. */
typedef struct {
  int first, count;
} oilmix_span;

typedef struct {
  int classes; /* length of the class axis */
  oilmix_span droplets, sediment, aggregate_mineral, aggregate_oil, tracers;
  int slick_fields;                  /* length of a column's slick; 0 without one */
  int drifting_fields;               /* the first of them, which a host advects */
  int evaporated, degraded;          /* the fields that sum those losses; -1 without weathering */
  double oil_density, water_density; /* of the settings [kg m-3] */
} oilmix_layout;

/* What drives one column. Start from oilmix_default_forcing. */
typedef struct {
  double u_star;               /* friction velocity in the water [m s-1] */
  double buoyancy_flux;        /* with sunlight; positive stabilises [m2 s-3] */
  double stokes_surface;       /* surface Stokes drift along the wind [m s-1] */
  double stokes_decay_depth;   /* 1/(2k) [m] */
  double wind_speed;           /* at 10 m; unset: from u_star [m s-1] */
  double boundary_layer_depth; /* unset: KPP's own [m] */
  double solar_buoyancy_flux;  /* sunlight's part of buoyancy_flux [m2 s-3] */
  double bottom_stress;        /* [Pa] */
  double wave_height;          /* significant; unset: the wind's own sea [m] */
  double cell_area;            /* unset: a slick does not spread [m2] */
} oilmix_forcing;

/* The water of a call. Only the first four members are required. Mixing comes from buoyancy, u and
 * v, or from the forcing's boundary_layer_depth, or from the host's diffusivity. */
typedef struct {
  int count, layers;
  const oilmix_forcing *forcing; /* [column] */
  const double *thickness;       /* [column][layer], as are those below [m] */
  const double *buoyancy;        /* [m s-2] */
  const double *u, *v;           /* [m s-1] */
  const double *diffusivity;     /* at the interfaces [m2 s-1] */
  const double *dissipation;     /* [m2 s-3] */
  const double *water_density, *water_viscosity, *temperature; /* [kg m-3], [Pa s], [deg C] */
  const int *wet_layers;         /* [column]; 0 is land */
  int *column_status;            /* [column]; given, the good columns run beside the bad ones */
} oilmix_columns;

/* Where KPP puts its results. Each is optional. */
typedef struct {
  /* [column][interface] [m2 s-1] */
  double *viscosity, *lagrangian_viscosity, *diffusivity, *oil_diffusivity;
  double *nonlocal_shape;       /* [column][interface] [1] */
  double *boundary_layer_depth; /* [column] [m] */
  double *langmuir_number;      /* [column] [1] */
} oilmix_mixing;

/* The oil of the columns, or its rates of change. */
typedef struct {
  double *concentration; /* [column][layer][class] [kg m-3] */
  double *bed;           /* [column][class]; without it the bottom is closed [kg m-2] */
  double *slick;         /* [column][field]; required if the model has one, and 0 at first */
} oilmix_state;

/* A slick where there is oil. */
typedef struct {
  double thickness;      /* of the oil, without its water [m] */
  double cover;          /* share of the cell */
  double evaporated;     /* share of this oil's released mass */
  double water_fraction; /* of the emulsion's mass */
  double density, viscosity, tension; /* of the emulsion [kg m-3], [Pa s], [N m-1] */
} oilmix_film;

/* From the text of a namelist group &oilmix, or from a file of one. After a fault *model is NULL. */
int oilmix_create(const char *namelist, oilmix_model **model, char *message);
int oilmix_create_from_file(const char *path, oilmix_model **model, char *message);
void oilmix_destroy(oilmix_model *model);

int oilmix_get_layout(const oilmix_model *model, oilmix_layout *layout, char *message);
/* Each array is [class] and optional: [m], [m s-1] upward, and 1 for oil. */
int oilmix_get_classes(const oilmix_model *model, double *diameters, double *rise_speeds,
                       int *is_oil, char *message);

void oilmix_default_forcing(oilmix_forcing *forcing);
/* In the water, for a wind at `height`. These two give NaN for a value out of range. */
double oilmix_friction_velocity(double wind_speed, double water_density, double height);
void oilmix_stokes_from_wind(double wind_speed, double *surface, double *decay_depth);

/* The three levels of use: coefficients, source terms per second, and the whole step in place. */
int oilmix_kpp(const oilmix_model *model, const oilmix_columns *columns,
               const oilmix_mixing *mixing, char *message);
int oilmix_sources(const oilmix_model *model, const oilmix_columns *columns,
                   const oilmix_state *state, const oilmix_state *tendency, char *message);
int oilmix_step(const oilmix_model *model, double time_step, const oilmix_columns *columns,
                const oilmix_state *state, char *message);

/* What to add to the host's current. The slick takes the surface Stokes drift, and windage[column]
 * along the wind. Each class takes stokes_share[column][layer][class] of that Stokes drift.
 * rise_speeds has the same shape, and is optional. */
int oilmix_drift(const oilmix_model *model, const oilmix_columns *columns,
                 const oilmix_state *state, double *windage, double *stokes_share,
                 double *rise_speeds, char *message);

/* These take the slick of one column. `mass` is a mean over the cell [kg m-2]. */
int oilmix_lay_slick(const oilmix_model *model, double mass, double thickness, double *slick,
                     char *message);
int oilmix_spray(const oilmix_model *model, double share, double *slick, char *message);
/* The water under it may be OILMIX_UNSET, for that of the settings. */
int oilmix_describe_slick(const oilmix_model *model, const double *slick, double water_density,
                          double temperature, oilmix_film *film, char *message);

#ifdef __cplusplus
}
#endif
#endif
