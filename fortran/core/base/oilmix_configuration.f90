!> Every setting of the core, with its default. Units are SI.
module oilmix_configuration
  use oilmix_checks, only: require_choice, status_bad_setting, status_ok
  use oilmix_constants, only: wp, unset, max_bins, max_particle_classes, usual_bins
  use oilmix_weathering_settings, only: weathering_settings
  implicit none
  private

  public :: choose_physics

  integer, parameter :: word = 32

  type, public :: oil_properties
    real(wp) :: density = 866.3_wp    !< Defaults: Alaska North Slope crude at 15 C [kg m-3]
    real(wp) :: viscosity = 0.012_wp  !< Dynamic [Pa s]
    real(wp) :: tension = 0.0202_wp   !< Oil-water interfacial [N m-1]
  end type oil_properties

  type, public :: water_properties
    real(wp) :: density = 1025.0_wp     !< [kg m-3]
    real(wp) :: viscosity = 1.08e-3_wp  !< Dynamic [Pa s]
  end type water_properties

  type, public :: kpp_settings
    character(len=word) :: scheme = "yang2015"
    character(len=word) :: entrainment = ""    !< Blank: the scheme's own
    character(len=word) :: interpolation = ""  !< Of the Richardson number; blank: the entrainment's
    real(wp) :: richardson_depth_factor = 1.0_wp  !< Multiplies the depth in eq. 33 [1]
    logical :: enhanced_diffusion = .true.     !< At the base of the boundary layer
    logical :: interior_mixing = .true.        !< Shear instability and the default backgrounds
    real(wp) :: critical_richardson = 0.3_wp   !< [1]
    real(wp) :: langmuir_floor = 0.3_wp        !< Least turbulent Langmuir number [1]
    real(wp) :: background_viscosity = unset   !< 1e-4 with interior mixing, else 0 [m2 s-1]
    real(wp) :: background_diffusivity = unset !< 1e-5 with interior mixing, else 0 [m2 s-1]
    real(wp) :: surface_roughness = 0.1_wp     !< z0, which keeps the oil's K positive [m]
    real(wp) :: bed_roughness = 0.1_wp         !< Its twin at the bed: the reference height [m]
    real(wp) :: bottom_layer_time = 4000.0_wp  !< Bottom layer height / its u*; 0.4 / f [s]
    character(len=word) :: water_type = "I"    !< Jerlov type, for the solar buoyancy flux
  end type kpp_settings

  type, public :: droplet_settings
    real(wp) :: smallest = 1.0e-5_wp            !< Of the first bin; unset: placed for the oil [m]
    real(wp) :: largest = 5.0e-3_wp             !< Of the last bin, likewise [m]
    integer :: bins = 40
    character(len=word) :: spacing = "geometric"  !< Or "linear", or "speed"
    character(len=word) :: drag = "schiller-naumann"
    real(wp) :: diameters(max_bins) = unset     !< When given, these are the bins [m]
    real(wp) :: rise_speeds(max_bins) = unset   !< When given, these replace the drag law [m s-1]
  end type droplet_settings

  type, public :: breakup_settings
    character(len=word) :: activity = "whitecaps"  !< Or "continuous", or "off"
    real(wp) :: dissipation = 0.1_wp          !< In the breaking layer [m2 s-3]
    real(wp) :: layer_depth = 0.1_wp          !< Of the breaking layer [m]
    real(wp) :: coefficient = 1.0_wp          !< K_b [1]
    logical :: keep_breaking_layer = .false.  !< Also when a host passes its dissipation
    logical :: coalescence = .false.
    real(wp) :: collision_constant = 2.17e-4_wp  !< Of coalescence [1]
    real(wp) :: drainage_constant = 2.28e13_wp   !< Of coalescence [m-2]
  end type breakup_settings

  !> A group of tables that is left out whole takes Penaloza-Gutierrez et al.'s classes.
  type, public :: aggregate_settings
    logical :: enabled = .false.
    real(wp) :: sediment_diameters(max_particle_classes) = unset        !< [m]
    real(wp) :: sediment_settling_speeds(max_particle_classes) = unset  !< Positive down [m s-1]
    real(wp) :: critical_stresses(max_particle_classes) = unset         !< For erosion [Pa]
    real(wp) :: diameters(max_particle_classes) = unset                 !< Of aggregates [m]
    real(wp) :: settling_speeds(max_particle_classes) = unset           !< Positive down [m s-1]
    real(wp) :: collision_efficiency = 0.35_wp  !< [1]
    real(wp) :: fractal_dimension = 2.3_wp      !< [1]
    real(wp) :: primary_diameter = 4.0e-6_wp    !< Gives the stresses of their table 4 [m]
    real(wp) :: primary_density = 2650.0_wp     !< [kg m-3]
    logical :: fixed_sediment = .false.         !< Collisions do not use the sediment up
    real(wp) :: oil_threshold = 0.0_wp          !< No collisions below this much oil [kg m-3]
    real(wp) :: erodibility = 5.0e-4_wp         !< [kg m-2 s-1]
    real(wp) :: porosity = 0.5_wp               !< Of the bed [1]
    real(wp) :: largest_droplet = 0.1_wp        !< Larger ones do not aggregate [m]
    character(len=word) :: model = "penaloza"   !< Or "ballast", to which the rest belong
    real(wp) :: group_diameters(max_particle_classes) = unset  !< Of the coated droplets [m]
    real(wp) :: loads(max_particle_classes) = unset  !< Each group's rungs, in neutral loads [1]
    real(wp) :: size_limit = 1.0_wp             !< Of growth, in Kolmogorov lengths [1]
    character(len=word) :: shear_kernel = "rectilinear"     !< Or "curvilinear"
    character(len=word) :: settling_kernel = "curvilinear"  !< Or "rectilinear"
    real(wp) :: active_layer = 5.0e-3_wp        !< Of the bed, through which oil is mixed [m]
  end type aggregate_settings

  type, public :: stepping_settings
    logical :: transport = .true.          !< False: the host moves the classes itself
    real(wp) :: longest_substep = 1.0e12_wp  !< A longer step is cut into equal parts [s]
  end type stepping_settings

  type, public :: slick_settings
    logical :: enabled = .false.
    character(len=word) :: sizes = "vdrop"     !< Of entrained droplets; or "li2017"
    real(wp) :: tension_factor = 100.0_wp      !< By which dispersant divides the tension [1]
    !> Dispersant divides VDROP's viscous resistance by this power of that factor [1].
    real(wp) :: viscous_relief = 1.0_wp
    real(wp) :: stiff_viscosity = 1.4_wp       !< At which breakers entrain half as much [Pa s]
    real(wp) :: final_thickness = 1.0e-4_wp    !< Where spreading stops [m]
    real(wp) :: windage = 0.019_wp             !< Drift over the 10 m wind, beside Stokes' [1]
  end type slick_settings

  type, public :: oilmix_settings
    type(oil_properties) :: oil = oil_properties()
    type(water_properties) :: water = water_properties()
    type(kpp_settings) :: kpp = kpp_settings()
    type(droplet_settings) :: droplets = droplet_settings()
    type(breakup_settings) :: breakup = breakup_settings()
    type(aggregate_settings) :: aggregates = aggregate_settings()
    type(stepping_settings) :: stepping = stepping_settings()
    type(slick_settings) :: slick = slick_settings()
    type(weathering_settings) :: weathering = weathering_settings()
  end type oilmix_settings

contains

  !> Turns on the defaults of a set of physics. "papers" is the source papers as published, and is
  !> what settings start with; "sea" is for a real spill. Each part can be changed afterwards.
  pure subroutine choose_physics(physics, settings, status, message)
    character(len=*), intent(in) :: physics
    type(oilmix_settings), intent(inout) :: settings
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    type(oilmix_settings) :: chosen

    message = ""
    call require_choice(message, "physics", physics, ["papers", "sea   "])
    status = merge(status_ok, status_bad_setting, message == "")
    if (status /= status_ok) return
    if (physics == "sea") then
      chosen%kpp%scheme = "sea"
      chosen%droplets = droplet_settings(smallest=unset, largest=unset, bins=usual_bins, &
                                         spacing="speed")
      chosen%aggregates%model = "ballast"
      chosen%slick%enabled = .true.
      chosen%weathering%enabled = .true.
    end if
    settings%kpp%scheme = chosen%kpp%scheme
    settings%droplets%smallest = chosen%droplets%smallest
    settings%droplets%largest = chosen%droplets%largest
    settings%droplets%bins = chosen%droplets%bins
    settings%droplets%spacing = chosen%droplets%spacing
    settings%aggregates%model = chosen%aggregates%model
    settings%slick%enabled = chosen%slick%enabled
    settings%weathering%enabled = chosen%weathering%enabled
  end subroutine choose_physics
end module oilmix_configuration
