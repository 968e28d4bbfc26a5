!> Sediment and aggregate classes (Penaloza-Gutierrez et al., section 3).
module oilmix_sediment
  use oilmix_checks, only: require, require_choice, require_each, require_range
  use oilmix_configuration, only: aggregate_settings, water_properties
  use oilmix_constants, only: wp, pi
  use oilmix_size_classes, only: require_diameters, require_length, table_length
  implicit none
  private

  public :: resolve_particles, floc_mass

  ! The paper's tables 1, 2 and 4.
  real(wp), parameter :: paper_diameters(12) = 1.0e-6_wp* &
    [30, 60, 100, 140, 180, 220, 280, 360, 440, 520, 600, 680]
  real(wp), parameter :: paper_sediment_speeds(5) = 1.0e-6_wp*[135, 480, 1105, 1480, 1886]
  real(wp), parameter :: paper_aggregate_speeds(12) = 1.0e-6_wp* &
    [433, 597, 725, 1459, 2186, 2873, 3673, 5497, 7087, 8348, 13696, 11003]
  real(wp), parameter :: paper_stresses(5) = 1.0e-4_wp*[599, 434, 343, 295, 263]
  type(aggregate_settings), parameter :: defaults = aggregate_settings()

contains

  !> Fills in the default classes, checks every setting and counts the classes. The ballast
  !> model places its own aggregates, so it has none here.
  pure subroutine resolve_particles(settings, water, sediments, aggregates, fault)
    type(aggregate_settings), intent(inout) :: settings
    type(water_properties), intent(in) :: water
    integer, intent(out) :: sediments, aggregates
    character(len=*), intent(inout) :: fault

    real(wp) :: smallest

    sediments = 0
    aggregates = 0
    if (.not. settings%enabled) return
    call check_model(settings, fault)
    if (table_length(settings%sediment_diameters) == 0) then
      settings%sediment_diameters(:5) = paper_diameters(:5)
      call fill(settings%sediment_settling_speeds, paper_sediment_speeds)
      call fill(settings%critical_stresses, paper_stresses)
    end if
    if (table_length(settings%diameters) == 0 .and. settings%model == "penaloza") then
      settings%diameters(:12) = paper_diameters
      call fill(settings%settling_speeds, paper_aggregate_speeds)
    end if
    sediments = table_length(settings%sediment_diameters)
    aggregates = table_length(settings%diameters)
    call require_diameters(fault, "aggregates%sediment_diameters", &
                           settings%sediment_diameters(:sediments))
    call require_diameters(fault, "aggregates%diameters", settings%diameters(:aggregates))
    call require_table(fault, "aggregates%sediment_settling_speeds", &
                       settings%sediment_settling_speeds, sediments, 0.0_wp, 10.0_wp, "m/s")
    call require_table(fault, "aggregates%critical_stresses", &
                       settings%critical_stresses, sediments, 1.0e-6_wp, 1.0e6_wp, "Pa")
    call require_table(fault, "aggregates%settling_speeds", &
                       settings%settling_speeds, aggregates, -10.0_wp, 10.0_wp, "m/s")
    call require_range(fault, "aggregates%collision_efficiency", settings%collision_efficiency, &
                       0.0_wp, 1.0_wp, "")
    call require_range(fault, "aggregates%fractal_dimension", settings%fractal_dimension, &
                       1.0_wp, 3.0_wp, "")
    call require_range(fault, "aggregates%primary_diameter", settings%primary_diameter, &
                       1.0e-8_wp, 1.0e-2_wp, "m")
    call require_range(fault, "aggregates%primary_density", settings%primary_density, &
                       water%density + 1.0_wp, 3.0e4_wp, "kg/m3")
    call require_range(fault, "aggregates%oil_threshold", settings%oil_threshold, &
                       0.0_wp, 1.0e3_wp, "kg/m3")
    call require_range(fault, "aggregates%erodibility", settings%erodibility, &
                       0.0_wp, 1.0_wp, "kg/m2/s")
    call require_range(fault, "aggregates%porosity", settings%porosity, 0.0_wp, 1.0_wp, "")
    call require_range(fault, "aggregates%largest_droplet", settings%largest_droplet, &
                       0.0_wp, 0.1_wp, "m")
    if (fault /= "") return
    smallest = minval([settings%diameters(:aggregates), settings%sediment_diameters(1)])
    ! A class that is finer than the default grain is itself one grain.
    if (abs(settings%primary_diameter - defaults%primary_diameter) <= 0.0_wp) then
      settings%primary_diameter = min(settings%primary_diameter, smallest)
    end if
    call require(fault, settings%primary_diameter <= smallest, &
                 "aggregates%primary_diameter must not exceed the smallest class's diameter")
  end subroutine resolve_particles

  !> One model's tables would mean nothing to the other.
  pure subroutine check_model(settings, fault)
    type(aggregate_settings), intent(in) :: settings
    character(len=*), intent(inout) :: fault

    character(len=*), parameter :: kernels(2) = ["rectilinear", "curvilinear"]

    call require_choice(fault, "aggregates%model", settings%model, ["penaloza", "ballast "])
    call require_choice(fault, "aggregates%shear_kernel", settings%shear_kernel, kernels)
    call require_choice(fault, "aggregates%settling_kernel", settings%settling_kernel, kernels)
    call require_range(fault, "aggregates%size_limit", settings%size_limit, 1.0e-3_wp, 1.0e3_wp, "")
    call require_range(fault, "aggregates%active_layer", settings%active_layer, &
                       1.0e-5_wp, 10.0_wp, "m")
    if (settings%model == "ballast") then
      call require(fault, table_length(settings%diameters) &
                   + table_length(settings%settling_speeds) == 0, &
                   "aggregates%diameters and aggregates%settling_speeds need aggregates%model "// &
                   "'penaloza'; 'ballast' finds sizes and speeds from the oil and its load")
    else
      call require(fault, table_length(settings%group_diameters) &
                   + table_length(settings%loads) == 0, &
                   "aggregates%group_diameters and aggregates%loads need aggregates%model "// &
                   "'ballast'")
    end if
  end subroutine check_model

  pure subroutine fill(table, defaults)
    real(wp), intent(inout) :: table(:)
    real(wp), intent(in) :: defaults(:)

    if (table_length(table) == 0) table(:size(defaults)) = defaults
  end subroutine fill

  pure subroutine require_table(fault, name, table, classes, low, high, unit)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name, unit
    real(wp), intent(in) :: table(:), low, high
    integer, intent(in) :: classes

    call require_length(fault, name, table, classes)
    call require_each(fault, name, "entry", table(:classes), low, high, unit)
  end subroutine require_table

  !> A fractal floc's volume times its excess density (eq. 10) [kg].
  elemental function floc_mass(diameter, settings, water) result(mass)
    real(wp), intent(in) :: diameter  !< [m]
    type(aggregate_settings), intent(in) :: settings
    type(water_properties), intent(in) :: water
    real(wp) :: mass

    mass = pi/6.0_wp*diameter**3*(settings%primary_density - water%density) &
           *(settings%primary_diameter/diameter)**(3.0_wp - settings%fractal_dimension)
  end function floc_mass
end module oilmix_sediment
