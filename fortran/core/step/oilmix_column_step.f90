!> The whole step, and the source terms, of one column, each as a list of processes.
module oilmix_column_step
  use oilmix_aggregation, only: add_aggregation_tendency, step_aggregation
  use oilmix_bed, only: add_bed_tendency, erode_bed, settle_on_bed
  use oilmix_breaking, only: add_breaking_tendency
  use oilmix_coalescence, only: add_coalescence_tendency, step_coalescence
  use oilmix_column_work, only: column_work, prepare_landing, prepare_processes, prepare_shapes, &
                                prepare_speeds, prepare_transport, solve_transport
  use oilmix_constants, only: wp
  use oilmix_entrainment, only: add_slick_tendency, close_slick, entrain_treated
  use oilmix_model_setup, only: oilmix_model
  use oilmix_slick, only: add_ageing_tendency, age_slick, keep_load, released_load
  use oilmix_steepening, only: steepen
  use oilmix_submerged_oil, only: add_weathering_tendency, degrade_droplets
  use oilmix_tracer_transport, only: follow_oil, move_tracers, start_tracers
  use oilmix_water_column, only: layer_water, water_column, water_in
  use oilmix_weathering_parts, only: begin_part
  implicit none
  private

  public :: step_column, column_sources

contains

  pure subroutine step_column(model, time_step, column, concentration, work, bed, slick)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step  !< [s]
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(inout) :: concentration(:, :)  !< (class, layer) [kg m-3]
    type(column_work), intent(inout) :: work
    real(wp), intent(inout), optional :: bed(:)    !< (class); absent, a closed bottom [kg m-2]
    real(wp), intent(inout), optional :: slick(:)  !< (field)

    type(layer_water) :: water
    real(wp) :: left, part, load

    if (.not. model%tables%slick%active) then
      call step_water(model, time_step, column, concentration, work, bed)
      return
    end if
    left = time_step
    part = time_step
    associate (tables => model%tables)
      water = water_in(column, 1, tables%speeds%water)
      do while (left > 0.0_wp)
        call begin_part(tables%slick, tables%weathering, column, water, time_step, left, &
                        concentration, part, slick)
        load = released_load(tables%slick, slick)
        call step_water(model, part, column, concentration, work, bed, slick)
        call keep_load(tables%slick, load, slick)
        call degrade_droplets(tables%submerged, tables%weathering, column, work%layers, part, &
                              concentration, slick)
        call age_slick(tables%slick, tables%weathering, water, column%wind_speed, &
                       column%forcing%cell_area, 0.5_wp*part, slick)
        left = left - part
      end do
    end associate
  end subroutine step_column

  !> All that moves oil from one class or place to another.
  pure subroutine step_water(model, time_step, column, concentration, work, bed, slick)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    type(column_work), intent(inout) :: work
    real(wp), intent(inout), optional :: bed(:), slick(:)

    real(wp) :: step
    integer :: substeps, substep

    call prepare_processes(model, column, concentration, work, bed, slick)
    call prepare_transport(model, time_step, column, concentration, work, substeps, bed, slick)
    call start_tracers(work%layers, work%tracers)
    step = time_step/substeps
    associate (tables => model%tables, layers => work%layers)
      do substep = 1, substeps
        call step_coalescence(tables%coalescence, column, layers, work%shapes, work%breaking, &
                              step, concentration)
        call step_aggregation(tables%aggregation, column, substep, step, concentration, &
                              work%aggregation)
        call erode_bed(tables%bed, column, work%shapes, step, work%bed, bed)
        call entrain_treated(column, step, concentration, work%entrainment, slick)
        call solve_transport(model, column, work, concentration)
        call close_slick(column, layers, step, concentration, work%entrainment, slick)
        call settle_on_bed(step, concentration(:, column%layers), work%bed, bed)
        call follow_oil(model%layout, layers, concentration, work%bed%eroded, work%tracers, slick)
        if (.not. tables%slick%active) cycle
        call steepen(column, work%entrainment%layers, layers, model%droplets, work%rise%speeds, &
                     work%system, concentration, work%tracers%steepened)
      end do
      call move_tracers(model%layout, column, layers, step, work%system, work%entrainment, &
                        work%bed%deposition, concentration, work%tracers, slick, bed)
    end associate
  end subroutine step_water

  !> Adds the rates of change by everything but transport.
  pure subroutine column_sources(model, column, concentration, tendency, work, bed, bed_tendency, &
                                 slick, slick_tendency)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)  !< [kg m-3]
    real(wp), contiguous, intent(inout) :: tendency(:, :)    !< [kg m-3 s-1]
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:), slick(:)
    real(wp), intent(inout), optional :: bed_tendency(:), slick_tendency(:)  !< Per second

    work%layers = column%layers
    call prepare_processes(model, column, concentration, work, bed, slick)
    call prepare_speeds(model, column, 1, concentration, work, slick)
    call prepare_landing(model, column, work, bed)
    call prepare_shapes(model, column, work)
    associate (tables => model%tables)
      call add_breaking_tendency(tables%breakup, work%breaking, concentration, tendency)
      call add_coalescence_tendency(tables%coalescence, column, work%shapes, work%breaking, &
                                    concentration, tendency)
      call add_aggregation_tendency(tables%aggregation, column, concentration, tendency, &
                                    work%aggregation)
      call add_bed_tendency(tables%bed, column, work%shapes, work%bed, concentration, tendency, &
                            bed, bed_tendency)
      if (.not. tables%slick%active) return
      call add_slick_tendency(column, work%entrainment, concentration, tendency, slick, &
                              slick_tendency)
      call add_weathering_tendency(tables%submerged, tables%weathering, column, work%entrainment, &
                                   concentration, tendency, slick, slick_tendency, bed, &
                                   bed_tendency)
      call add_ageing_tendency(tables%slick, tables%weathering, &
                               water_in(column, 1, tables%speeds%water), column%wind_speed, &
                               column%forcing%cell_area, slick, slick_tendency)
    end associate
  end subroutine column_sources
end module oilmix_column_step
