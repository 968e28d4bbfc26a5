!> The whole step, and the source terms, of one column, each as a list of processes.
module oilmix_column_step
  use oilmix_aggregation, only: aggregation_work, add_aggregation_tendency, &
                                allocate_aggregation_work, find_aggregating_share, &
                                prepare_aggregation, step_aggregation
  use oilmix_bed, only: bed_work, add_bed_tendency, allocate_bed_work, erode_bed, landing_mass, &
                        prepare_bed, settle_on_bed
  use oilmix_breaking, only: breaking_work, add_breaking_tendency, allocate_breaking_work, &
                             breaking_mass, find_breaking_rates, find_breaking_zone, scale_breaking
  use oilmix_coalescence, only: add_coalescence_tendency, step_coalescence
  use oilmix_coefficients, only: k_profile
  use oilmix_constants, only: wp, max_classes
  use oilmix_layer_segments, only: cut_layers
  use oilmix_layer_shapes, only: layer_shapes, allocate_shapes, shape_layers
  use oilmix_model_setup, only: oilmix_model
  use oilmix_transport, only: factors, allocate_factors, factorise, reach, solve
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: allocate_column_work, step_column, column_sources

  integer, parameter, public :: most_substeps = 100000
  !> Substeps of a step in which all the oil changes, as a fresh slick's does; fewer in proportion
  !> as less does. They share one factorisation.
  integer, parameter :: fresh_substeps = 16

  !> One thread's scratch space.
  type, public :: column_work
    logical :: ready = .false.
    integer :: layers = 0  !< Those that the oil can reach in this step
    type(layer_shapes) :: shapes
    type(factors) :: system
    real(wp), allocatable :: of_class(:)  !< (interface) one class's own diffusivity [m2 s-1]
    type(breaking_work) :: breaking
    type(aggregation_work) :: aggregation
    type(bed_work) :: bed
  end type column_work

contains

  pure subroutine allocate_column_work(model, layers, work)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: layers
    type(column_work), intent(out) :: work

    call allocate_shapes(model%classes, layers, work%shapes)
    call allocate_factors(model%classes, layers, work%system)
    allocate (work%of_class(layers + 1))
    call allocate_breaking_work(model%droplets, model%classes, layers, work%breaking)
    call allocate_aggregation_work(model%tables%aggregation, layers, work%aggregation)
    call allocate_bed_work(model%classes, work%bed)
    work%ready = .true.
  end subroutine allocate_column_work

  pure subroutine step_column(model, time_step, column, concentration, work, bed)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step  !< [s]
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(inout) :: concentration(:, :)  !< (class, layer) [kg m-3]
    type(column_work), intent(inout) :: work
    real(wp), intent(inout), optional :: bed(:)  !< (class); absent, a closed bottom [kg m-2]

    real(wp) :: step
    integer :: substeps, substep

    call prepare_processes(model, column, work, bed)
    call prepare_transport(model, time_step, column, concentration, work, substeps)
    step = time_step/substeps
    associate (tables => model%tables)
      do substep = 1, substeps
        call step_coalescence(tables%coalescence, column, work%layers, work%shapes, work%breaking, &
                              step, concentration)
        call step_aggregation(tables%aggregation, column, step, concentration, work%aggregation)
        call erode_bed(tables%bed, column, work%shapes, step, work%bed, bed)
        call solve(model%classes, work%layers, column%thickness, work%system, &
                   work%breaking%layers, work%breaking%broken, model%droplets, &
                   tables%breakup%daughters, work%bed%eroded, concentration)
        call settle_on_bed(step, concentration(:, column%layers), work%bed, bed)
      end do
    end associate
  end subroutine step_column

  !> Rates of change by everything but transport.
  pure subroutine column_sources(model, column, concentration, tendency, work, bed, bed_tendency)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)  !< [kg m-3]
    real(wp), contiguous, intent(inout) :: tendency(:, :)    !< [kg m-3 s-1]
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:)
    real(wp), intent(inout), optional :: bed_tendency(:)  !< [kg m-2 s-1]

    call prepare_processes(model, column, work, bed)
    work%layers = column%layers
    call cut_layers(column%profile, work%layers, column%thickness, column%diffusivity, &
                    work%breaking%depth, work%shapes%segments)
    call find_shapes(model, column, 1, model%classes, work)
    tendency(:, :column%layers) = 0.0_wp
    associate (tables => model%tables)
      call add_breaking_tendency(tables%breakup, work%breaking, concentration, tendency)
      call add_coalescence_tendency(tables%coalescence, column, work%shapes, work%breaking, &
                                    concentration, tendency)
      call add_aggregation_tendency(tables%aggregation, column, concentration, tendency, &
                                    work%aggregation)
      call add_bed_tendency(tables%bed, column, work%shapes, concentration, tendency, bed, &
                            bed_tendency)
    end associate
  end subroutine column_sources

  !> What each process finds before the shapes of the layers are known.
  pure subroutine prepare_processes(model, column, work, bed)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:)

    call find_breaking_zone(model%tables%breakup, column, work%breaking)
    call prepare_aggregation(model%tables%aggregation, column, work%aggregation)
    call prepare_bed(model%tables%bed, work%bed, bed)
  end subroutine prepare_processes

  !> Chooses the substeps, and factorises the implicit system for one of them.
  pure subroutine prepare_transport(model, time_step, column, concentration, work, substeps)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(column_work), intent(inout) :: work
    integer, intent(out) :: substeps

    real(wp) :: share
    integer :: i

    substeps = max(ceiling(time_step/model%settings%stepping%longest_substep - 1.0e-9_wp), 1)
    work%layers = column%layers
    if (associated(column%class_diffusivity)) then
      if (model%tables%breakup%active .or. model%tables%aggregation%active) then
        substeps = max(substeps, fresh_substeps)
      end if
      do i = 1, model%classes
        work%of_class(:column%layers + 1) = column%class_diffusivity(i, :column%layers + 1)
        call cut_layers(k_profile(surface_roughness=column%profile%surface_roughness), &
                        work%layers, column%thickness, work%of_class, work%breaking%depth, &
                        work%shapes%segments)
        call find_shapes(model, column, i, i, work)
        call eliminate(model, column, time_step/substeps, i, i, work)
      end do
      return
    end if
    if (model%all_rise .and. .not. model%tables%aggregation%active) then
      work%layers = reach(model%classes, column%layers, column%thickness, column%diffusivity, &
                          time_step, concentration)
    end if
    call cut_layers(column%profile, work%layers, column%thickness, column%diffusivity, &
                    work%breaking%depth, work%shapes%segments)
    call find_shapes(model, column, 1, model%classes, work)
    call find_changing_share(model, time_step, column, concentration, work, share)
    substeps = max(substeps, nint(fresh_substeps*share))
    call eliminate(model, column, time_step/substeps, 1, model%classes, work)
  end subroutine prepare_transport

  !> The shapes of classes `first` to `last`, and the rates that depend on them.
  pure subroutine find_shapes(model, column, first, last, work)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    integer, intent(in) :: first, last
    type(column_work), intent(inout) :: work

    call shape_layers(work%layers, model%rise_speeds, first, last, work%shapes)
    call find_breaking_rates(model%tables%breakup, column, work%layers, work%shapes, first, last, &
                             work%breaking)
  end subroutine find_shapes

  pure subroutine eliminate(model, column, step, first, last, work)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: step
    integer, intent(in) :: first, last
    type(column_work), intent(inout) :: work

    call scale_breaking(column, step, first, last, work%breaking)
    call factorise(model%classes, work%layers, first, last, column%thickness, work%shapes, &
                   model%inverse_speeds, merge(step, 0.0_wp, model%settings%stepping%transport), &
                   work%breaking%layers, work%breaking%broken, step*work%bed%deposition, &
                   work%system)
  end subroutine eliminate

  !> Roughly the share of the oil that breaks, collides or lands in one step [1].
  pure subroutine find_changing_share(model, time_step, column, concentration, work, share)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(column_work), intent(inout) :: work
    real(wp), intent(out) :: share

    real(wp) :: masses(max_classes), changing, oil
    integer :: k

    masses(:model%classes) = 0.0_wp
    do k = 1, work%layers
      masses(:model%classes) = masses(:model%classes) + column%thickness(k)*concentration(:, k)
    end do
    associate (droplets => model%layout%droplets, trapped => model%layout%trapped)
      oil = sum(masses(:droplets%last)) + sum(masses(trapped%first:trapped%last))
    end associate
    changing = breaking_mass(column, time_step, concentration, work%breaking) &
               + landing_mass(model%tables%bed, time_step, concentration(:, work%layers), work%bed)
    call find_aggregating_share(model%tables%aggregation, column, time_step, concentration, &
                                work%aggregation, share)
    share = min(share + changing/(oil + 1.0e-100_wp), 1.0_wp)
  end subroutine find_changing_share
end module oilmix_column_step
