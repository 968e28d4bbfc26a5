!> One thread's work space, and how each process is made ready for a column.
module oilmix_column_work
  use oilmix_aggregation, only: aggregation_work, allocate_aggregation_work, &
                                find_aggregating_share, plan_rounds, prepare_aggregation, &
                                prepare_shedding
  use oilmix_bed, only: bed_work, allocate_bed_work, eroding_share, find_lifting, landing_mass, &
                        prepare_bed, scale_lifting
  use oilmix_breakers, only: find_crest_zone
  use oilmix_breaking, only: breaking_work, allocate_breaking_work, breaking_mass, &
                             find_breaking_rates, find_breaking_zone, scale_breaking
  use oilmix_k_profile, only: k_profile
  use oilmix_configuration, only: oil_properties
  use oilmix_constants, only: wp, max_classes
  use oilmix_entrainment, only: entrainment_work, allocate_entrainment_work, exchanging_mass, &
                                place_entrainment, prepare_entrainment, start_response
  use oilmix_layer_segments, only: cut_layers
  use oilmix_layer_shapes, only: layer_shapes, allocate_shapes, shape_layers
  use oilmix_layer_speeds, only: speed_work, all_rise, allocate_speed_work, find_speeds
  use oilmix_model_setup, only: oilmix_model
  use oilmix_slick, only: afloat, film_of
  use oilmix_state_layout, only: column_masses, oil_in
  use oilmix_submerged_oil, only: find_oil_densities, top_layer_oil
  use oilmix_tracer_transport, only: tracer_work, allocate_tracer_work
  use oilmix_transport, only: factors, allocate_factors, factorise, reach, solve
  use oilmix_water_column, only: layer_water, water_column, water_in
  implicit none
  private

  public :: allocate_column_work, prepare_processes, prepare_speeds, prepare_shapes
  public :: prepare_landing
  public :: prepare_transport, solve_transport

  integer, parameter, public :: most_substeps = 100000
  !> Substeps of a step in which all the oil changes, as a fresh slick's does; fewer in proportion
  !> as less does. They share one factorisation.
  integer, parameter :: fresh_substeps = 16
  !> Deep water with under this share of the top layer's oil is left alone: with a slick; without.
  real(wp), parameter :: slick_trace = 1.0e-10_wp, round_off = 1.0e-18_wp

  type, public :: column_work
    logical :: ready = .false.
    integer :: layers = 0  !< Those that the oil can reach in this step
    type(layer_shapes) :: shapes
    type(factors) :: system
    real(wp), allocatable :: of_class(:)     !< (interface) one class's own diffusivity [m2 s-1]
    real(wp), allocatable :: oil_density(:)  !< (layer) [kg m-3]
    real(wp), allocatable :: oil_share(:)    !< (layer) of an emulsion's mass [1]
    type(speed_work) :: rise
    type(breaking_work) :: breaking
    type(entrainment_work) :: entrainment
    type(tracer_work) :: tracers
    type(aggregation_work) :: aggregation
    type(bed_work) :: bed
  end type column_work

contains

  pure subroutine allocate_column_work(model, layers, own_water, work)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: layers
    logical, intent(in) :: own_water  !< The host passes each layer's density or viscosity
    type(column_work), intent(out) :: work

    associate (tables => model%tables, classes => model%layout%particles)
      call allocate_shapes(classes, layers, work%shapes)
      call allocate_factors(classes, layers, work%system)
      allocate (work%of_class(layers + 1), work%oil_density(layers), work%oil_share(layers))
      call allocate_speed_work(tables%speeds, layers, own_water .or. tables%weathering%active, &
                               work%rise)
      call allocate_breaking_work(model%droplets, classes, layers, work%breaking)
      call allocate_entrainment_work(tables%slick%active, model%droplets, classes, layers, &
                                     work%entrainment)
      call allocate_tracer_work(model%layout, layers, work%tracers)
      call allocate_aggregation_work(tables%aggregation, layers, work%aggregation)
      call allocate_bed_work(classes, work%bed)
    end associate
    work%ready = .true.
  end subroutine allocate_column_work

  !> What each process finds before the shapes of the layers are known.
  pure subroutine prepare_processes(model, column, concentration, work, bed, slick)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:), slick(:)

    type(layer_water) :: water
    type(oil_properties) :: oil

    associate (tables => model%tables)
      if (tables%slick%active) then
        water = water_in(column, 1, tables%speeds%water)
        oil = top_layer_oil(tables%submerged, tables%weathering, column, concentration(:, 1), slick)
        call find_crest_zone(tables%crests, column, oil%viscosity, work%breaking)
        call prepare_entrainment(tables%sizes, column, &
                                 film_of(tables%slick, tables%weathering, water, slick), &
                                 water%density, slick, work%entrainment)
      else
        call find_breaking_zone(tables%breakup, column, work%breaking)
      end if
      call prepare_aggregation(tables%aggregation, column, work%aggregation)
      call prepare_bed(tables%bed, work%bed, bed)
    end associate
  end subroutine prepare_processes

  !> The speeds from layer `first` down to `work%layers`.
  pure subroutine prepare_speeds(model, column, first, concentration, work, slick)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    integer, intent(in) :: first
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: slick(:)

    if (.not. work%rise%layered) return
    call find_oil_densities(model%tables%submerged, model%tables%weathering, column, work%layers, &
                            concentration, work%oil_density, work%oil_share, slick)
    call find_speeds(model%tables%speeds, column, first, work%layers, work%oil_density, &
                     work%oil_share, work%rise)
  end subroutine prepare_speeds

  !> The bed's part in the aggregates' fate, once the speeds are known.
  pure subroutine prepare_landing(model, column, work, bed)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:)

    call find_lifting(model%tables%bed, column, &
                      work%rise%speeds(:, min(column%layers, size(work%rise%speeds, 2))), &
                      work%rise%excess, work%bed, bed)
  end subroutine prepare_landing

  !> The shapes of all classes under one diffusivity, and the rates that depend on them.
  pure subroutine prepare_shapes(model, column, work)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    type(column_work), intent(inout) :: work

    call cut_layers(column%profile, work%layers, column%thickness, column%diffusivity, &
                    work%breaking%depth, work%shapes%segments)
    call shape_classes(model, column, 1, model%layout%particles, work)
    call place_entrainment(column, work%layers, work%shapes, work%breaking%depth, &
                           work%rise%speeds(:, 1), work%entrainment)
    call prepare_shedding(model%tables%aggregation, column, work%shapes, work%breaking, &
                          work%aggregation)
  end subroutine prepare_shapes

  pure subroutine shape_classes(model, column, first, last, work)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    integer, intent(in) :: first, last
    type(column_work), intent(inout) :: work

    call shape_layers(work%layers, work%rise%speeds, first, last, work%shapes)
    call find_breaking_rates(model%tables%breakup, column, work%layers, work%shapes, first, last, &
                             work%breaking)
  end subroutine shape_classes

  !> Chooses the substeps, and factorises the implicit system for one of them.
  pure subroutine prepare_transport(model, time_step, column, concentration, work, substeps, bed, &
                                    slick)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(column_work), intent(inout) :: work
    integer, intent(out) :: substeps
    real(wp), intent(in), optional :: bed(:), slick(:)

    real(wp) :: share, aggregating
    integer :: i, rounds

    substeps = max(ceiling(time_step/model%settings%stepping%longest_substep - 1.0e-9_wp), 1)
    call find_reach(model, time_step, column, concentration, work, slick)
    call prepare_landing(model, column, work, bed)
    if (associated(column%class_diffusivity)) then
      if (model%tables%breakup%active .or. model%tables%aggregation%active) then
        substeps = max(substeps, fresh_substeps)
      end if
      do i = 1, model%layout%particles
        work%of_class(:column%layers + 1) = column%class_diffusivity(i, :column%layers + 1)
        call cut_layers(k_profile(surface_roughness=column%profile%surface_roughness), &
                        work%layers, column%thickness, work%of_class, work%breaking%depth, &
                        work%shapes%segments)
        call shape_classes(model, column, i, i, work)
        call eliminate(model, column, time_step/substeps, i, i, work)
      end do
      call prepare_shedding(model%tables%aggregation, column, work%shapes, work%breaking, &
                            work%aggregation)
      call plan_rounds(substeps, substeps, work%aggregation)
      return
    end if
    call prepare_shapes(model, column, work)
    call find_changing_share(model, time_step, column, concentration, work, share, aggregating, &
                             bed, slick)
    rounds = max(substeps, nint(fresh_substeps*aggregating))
    substeps = max(substeps, nint(fresh_substeps*share))
    call plan_rounds(max(rounds, substeps/2), substeps, work%aggregation)
    call eliminate(model, column, time_step/substeps, 1, model%layout%particles, work)
    if (work%entrainment%layers == 0) return
    call start_response(column, work%layers, time_step/substeps, work%entrainment)
    call solve(model%droplets, work%layers, column%thickness, work%system, &
               work%breaking%layers, work%breaking%broken, model%droplets, &
               model%tables%breakup%daughters, work%entrainment%response)
  end subroutine prepare_transport

  !> One substep of rising, mixing and breakup.
  pure subroutine solve_transport(model, column, work, concentration)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    type(column_work), intent(in) :: work
    real(wp), contiguous, intent(inout) :: concentration(:, :)

    call solve(model%layout%particles, work%layers, column%thickness, work%system, &
               work%breaking%layers, work%breaking%broken, model%droplets, &
               model%tables%breakup%daughters, concentration, work%bed%eroded)
  end subroutine solve_transport

  !> Where nothing sinks, the layers that no oil can reach are left out.
  pure subroutine find_reach(model, time_step, column, concentration, work, slick)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: slick(:)

    integer :: reached

    work%layers = column%layers
    if (.not. (model%tables%aggregation%active .or. associated(column%class_diffusivity))) then
      work%layers = reach(model%classes, column%layers, column%thickness, column%diffusivity, &
                          time_step, merge(work%breaking%depth, 0.0_wp, work%entrainment%active), &
                          merge(slick_trace, round_off, work%entrainment%active), concentration)
    end if
    call prepare_speeds(model, column, 1, concentration, work, slick)
    reached = work%layers
    if (reached == column%layers .or. all_rise(work%rise, reached)) return
    work%layers = column%layers
    call prepare_speeds(model, column, reached + 1, concentration, work, slick)
  end subroutine find_reach

  pure subroutine eliminate(model, column, step, first, last, work)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: step
    integer, intent(in) :: first, last
    type(column_work), intent(inout) :: work

    call scale_breaking(column, step, first, last, work%breaking)
    call scale_lifting(model%tables%bed, column, work%shapes, step, first, last, work%bed)
    call factorise(model%layout%particles, work%layers, first, last, column%thickness, &
                   work%shapes, work%rise%inverse, &
                   merge(step, 0.0_wp, model%settings%stepping%transport), work%breaking%layers, &
                   work%breaking%broken, step*work%entrainment%surfacing, &
                   step*work%bed%deposition, work%system)
  end subroutine eliminate

  !> Roughly the share of the oil that goes under, surfaces, breaks, collides or lands [1].
  pure subroutine find_changing_share(model, time_step, column, concentration, work, share, &
                                      aggregating, bed, slick)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(column_work), intent(inout) :: work
    real(wp), intent(out) :: share, aggregating  !< By all that, and by collisions alone
    real(wp), intent(in), optional :: bed(:), slick(:)

    real(wp) :: masses(max_classes), changing, oil

    call column_masses(model%layout%particles, work%layers, column%thickness, concentration, masses)
    oil = oil_in(model%layout, masses)
    call find_aggregating_share(model%tables%aggregation, column, time_step, concentration, oil, &
                                work%aggregation, aggregating)
    if (work%entrainment%active) oil = oil + afloat(slick)
    if (oil > 0.0_wp) then  ! Collisions quicken as a storm fills the water
      aggregating = min(aggregating + eroding_share(model%tables%bed, column, work%shapes, &
                        time_step, masses, concentration(:, work%layers), bed), 1.0_wp)
    end if
    changing = breaking_mass(column, time_step, concentration, work%breaking) &
               + landing_mass(model%tables%bed, time_step, concentration(:, work%layers), &
                              work%bed) &
               + exchanging_mass(time_step, masses, concentration(:, 1), work%entrainment, slick)
    share = min(aggregating + changing/(oil + 1.0e-100_wp), 1.0_wp)
  end subroutine find_changing_share
end module oilmix_column_work
