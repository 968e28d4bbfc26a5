!> The model: checked settings and tables, read-only after `oilmix_init`.
module oilmix_model_setup
  use oilmix_aggregation, only: aggregation_tables, tabulate_aggregation
  use oilmix_ballast_classes, only: ballast_classes, dry_mass, place_ladders
  use oilmix_ballast_speeds, only: tabulate_ballast_speeds
  use oilmix_bed, only: bed_tables, tabulate_bed
  use oilmix_breaker_sizes, only: size_tables, tabulate_sizes
  use oilmix_breakers, only: crest_tables, tabulate_crests
  use oilmix_breakup, only: breakup_tables, tabulate_breakup
  use oilmix_checks, only: message_length, require_range, status_bad_setting, status_ok
  use oilmix_coalescence, only: coalescence_tables, tabulate_coalescence
  use oilmix_configuration, only: oil_properties, oilmix_settings
  use oilmix_constants, only: wp, pi
  use oilmix_kpp_scheme, only: kpp_scheme, resolve_scheme
  use oilmix_layer_speeds, only: speed_tables, neutral_speed, tabulate_speeds
  use oilmix_oil_type, only: weathering_tables, tabulate_weathering, weathered_oil, &
                             weathering_tracers
  use oilmix_ranges, only: oil_densities, oil_tensions, oil_viscosities, require_in, &
                           water_densities, water_viscosities
  use oilmix_sediment, only: floc_mass, resolve_particles
  use oilmix_size_classes, only: droplet_bins
  use oilmix_slick, only: slick_tables, tabulate_slick
  use oilmix_state_layout, only: state_layout, lay_out
  use oilmix_submerged_oil, only: submerged_tables, tabulate_submerged
  implicit none
  private

  public :: oilmix_init

  !> Each process's tables. One that is off is marked so there, and its calls do nothing.
  type, public :: process_tables
    type(breakup_tables) :: breakup
    type(coalescence_tables) :: coalescence
    type(aggregation_tables) :: aggregation
    type(bed_tables) :: bed
    type(speed_tables) :: speeds
    type(slick_tables) :: slick
    type(size_tables) :: sizes
    type(crest_tables) :: crests
    type(weathering_tables) :: weathering
    type(submerged_tables) :: submerged
  end type process_tables

  type, public :: oilmix_model
    integer :: classes = 0  !< Length of the class axis; 0 until initialised
    integer :: droplets = 0, sediments = 0, aggregates = 0
    type(state_layout) :: layout             !< Where each kind of class sits
    real(wp), allocatable :: diameters(:)    !< (class) [m]
    real(wp), allocatable :: rise_speeds(:)  !< (class) positive up [m s-1]
    real(wp), allocatable :: masses(:)       !< (class) of one droplet, floc or aggregate [kg]
    logical, allocatable :: is_oil(:)        !< (class) false for mineral and for weathering tracers
    !> (class) mineral per mass of the class: 1 for mineral, the load for ballasted oil, else 0 [1]
    real(wp), allocatable :: mineral_ratios(:)
    type(oilmix_settings) :: settings        !< With the default classes filled in
    ! The rest is for the kernels.
    type(kpp_scheme) :: scheme
    type(process_tables) :: tables
  end type oilmix_model

contains

  !> After an error the model is as it was.
  subroutine oilmix_init(model, settings, status, message)
    type(oilmix_model), intent(inout) :: model
    type(oilmix_settings), intent(in) :: settings
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    type(oilmix_model), allocatable :: new
    character(len=message_length) :: fault

    allocate (new)
    new%settings = settings
    fault = ""
    call build(new, fault)
    message = fault
    status = merge(status_ok, status_bad_setting, fault == "")
    if (status == status_ok) model = new
  end subroutine oilmix_init

  pure subroutine build(model, fault)
    type(oilmix_model), intent(inout) :: model
    character(len=*), intent(inout) :: fault

    real(wp), allocatable :: diameters(:), speeds(:)
    type(ballast_classes) :: ladders

    associate (settings => model%settings, oil => model%settings%oil, water => model%settings%water)
      call require_in(fault, "oil%density", oil%density, oil_densities)
      call require_in(fault, "oil%viscosity", oil%viscosity, oil_viscosities)
      call require_in(fault, "oil%tension", oil%tension, oil_tensions)
      call require_in(fault, "water%density", water%density, water_densities)
      call require_in(fault, "water%viscosity", water%viscosity, water_viscosities)
      call require_range(fault, "stepping%longest_substep", settings%stepping%longest_substep, &
                         1.0e-6_wp, 1.0e12_wp, "s")
      call resolve_scheme(settings%kpp, water%density, model%scheme, fault)
      call tabulate_weathering(settings%weathering, oil, model%tables%weathering, fault)
      if (fault /= "") return
      call droplet_bins(settings%droplets, oil, water, settings%weathering%enabled, diameters, &
                        speeds, fault)
      if (fault /= "") return
      call tabulate_breakup(settings%breakup, diameters, oil, water, model%tables%breakup, fault)
      call tabulate_coalescence(settings%breakup, diameters, oil, water, &
                                model%tables%coalescence, fault)
      call resolve_particles(settings%aggregates, water, model%sediments, model%aggregates, fault)
      if (fault == "" .and. model%sediments > 0 .and. settings%aggregates%model == "ballast") then
        call place_ladders(settings%aggregates, oil, water, diameters, ladders, fault)
      end if
    end associate
    if (fault /= "") return
    call describe_classes(model, diameters, speeds, ladders)
    call tabulate_aggregation(model%settings, model%layout, ladders, model%tables%breakup, &
                              model%diameters, model%rise_speeds, model%masses, &
                              model%tables%aggregation)
    associate (tables => model%tables, all_speeds => model%rise_speeds(:model%layout%particles))
      call tabulate_bed(model%settings%aggregates, model%settings%water, model%layout, &
                        model%diameters, all_speeds, tables%bed)
      call tabulate_speeds(model%settings, diameters, all_speeds, tables%speeds)
      call tabulate_ballast_speeds(model%settings%aggregates, ladders, tables%speeds%ballast)
      call tabulate_submerged(tables%weathering, model%layout, tables%speeds%water, diameters, &
                              tables%submerged)
      call tabulate_slick(model%settings, model%layout, tables%slick, fault)
      if (tables%slick%active) call tabulate_breakers(model%settings, diameters, tables)
    end associate
  end subroutine build

  !> What breakers do to the oil, from when it is fresh and warm until it is too stiff to entrain.
  pure subroutine tabulate_breakers(settings, diameters, tables)
    type(oilmix_settings), intent(in) :: settings
    real(wp), intent(in) :: diameters(:)
    type(process_tables), intent(inout) :: tables

    type(oil_properties) :: thinnest, thickest

    thinnest = weathered_oil(tables%weathering, 0.0_wp, &
                             max(settings%weathering%temperature, 35.0_wp))
    thickest = weathered_oil(tables%weathering, 1.0_wp, 0.0_wp)
    if (tables%weathering%active) then
      thickest%viscosity = max(30.0_wp*settings%slick%stiff_viscosity, settings%oil%viscosity)
    end if
    call tabulate_sizes(settings, diameters, thinnest, thickest, tables%sizes)
    call tabulate_crests(settings, tables%breakup, diameters, thinnest, thickest, tables%crests)
  end subroutine tabulate_breakers

  pure subroutine describe_classes(model, diameters, speeds, ladders)
    type(oilmix_model), intent(inout) :: model
    real(wp), intent(in) :: diameters(:), speeds(:)  !< Of the droplet bins [m], [m s-1]
    type(ballast_classes), intent(in) :: ladders

    ! The paper's aggregates each take two places, and the ballast model's one.
    associate (given => model%settings%aggregates, layout => model%layout, &
               flocs => model%settings%aggregates%sediment_diameters(:model%sediments))
      model%droplets = size(diameters)
      layout = lay_out(model%droplets, model%sediments, model%aggregates, &
                       model%aggregates + ladders%count, &
                       merge(weathering_tracers, 0, model%tables%weathering%active), &
                       model%settings%slick%enabled)
      model%classes = layout%classes
      model%aggregates = layout%trapped%count
      allocate (model%diameters(model%classes), model%rise_speeds(model%classes), &
                model%masses(model%classes), model%mineral_ratios(model%classes), source=0.0_wp)
      allocate (model%is_oil(model%classes), source=.false.)
      model%is_oil(:layout%droplets%last) = .true.
      model%is_oil(layout%trapped%first:layout%trapped%last) = .true.
      model%mineral_ratios(layout%sediment%first:layout%mineral%last) = 1.0_wp
      model%diameters(:layout%sediment%last) = [diameters, flocs]
      model%rise_speeds(:layout%sediment%last) = [speeds, &
                                                  -given%sediment_settling_speeds(:size(flocs))]
      model%masses(:model%droplets) = model%settings%oil%density*pi/6.0_wp*diameters**3
      associate (first => layout%mineral%first, last => layout%particles, &
                 pairs => layout%mineral%count, masses => model%masses(model%droplets + 1:))
        if (ladders%count > 0) then
          model%diameters(first:last) = ladders%diameters
          model%rise_speeds(first:last) = ladders%speeds
          model%mineral_ratios(first:last) = ladders%loads
          masses(:last - model%droplets) = [dry_mass(flocs, given), &
                                            ladders%oil_masses*(1.0_wp + ladders%loads)]
        else
          model%diameters(first:first + pairs - 1) = given%diameters(:pairs)
          model%diameters(first + pairs:last) = given%diameters(:pairs)
          model%rise_speeds(first:first + pairs - 1) = -given%settling_speeds(:pairs)
          model%rise_speeds(first + pairs:last) = -given%settling_speeds(:pairs)
          masses(:last - model%droplets) = floc_mass(model%diameters(model%droplets + 1:last), &
                                                     given, model%settings%water)
        end if
      end associate
    end associate
    where (abs(model%rise_speeds) < neutral_speed) model%rise_speeds = 0.0_wp
  end subroutine describe_classes
end module oilmix_model_setup
