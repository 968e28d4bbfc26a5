!> Checks a batch and runs its columns, in threads when there are many.
module oilmix_batch_threads
  use oilmix_batch_checks, only: batch, check_shapes, empty, explain_column, faulty, inspect_column
  use oilmix_checks, only: is_set, message_length, require_range, status_bad_argument, &
                           status_bad_value, status_ok, whole
  use oilmix_column_drift, only: column_drift
  use oilmix_column_step, only: column_sources, step_column
  use oilmix_column_work, only: column_work, allocate_column_work, most_substeps
  use oilmix_wet_layers, only: column_view, restore_interfaces, restore_layers, view_column
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp
  use oilmix_coefficients, only: column_mixing, lagrangian_mixing
  use oilmix_k_profile, only: k_profile, new_profile
  use oilmix_model_setup, only: oilmix_model
  use oilmix_water_column, only: water_column
  use oilmix_wind_waves, only: wind_from_friction_velocity
  implicit none
  private

  public :: run_batch

  integer, parameter, public :: mixing_job = 1, sources_job = 2, step_job = 3, drift_job = 4

  integer, parameter :: block = 64  !< Columns that a thread takes at a time

contains

  !> With `column_status`, good columns run and bad ones are flagged. Without it, one bad
  !> column means that none runs.
  subroutine run_batch(model, job, time_step, columns, status, message)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: job
    real(wp), intent(in) :: time_step  !< [s]
    type(batch), intent(in) :: columns
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=message_length) :: fault
    integer, allocatable :: findings(:)
    logical :: checked_first
    integer :: total, first, bad

    fault = ""
    call check_shapes(model, columns, status, fault)
    if (status == status_ok .and. job == step_job) then
      call require_range(fault, "time_step", time_step, 1.0e-9_wp, &
                         min(1.0e12_wp, most_substeps*model%settings%stepping%longest_substep), "s")
      if (fault(1:1) /= " ") status = status_bad_argument
    end if
    message = fault
    if (status /= status_ok) return
    total = size(columns%thickness, 2)
    allocate (findings(total))
    checked_first = .not. associated(columns%column_status)
    if (total <= 2*block) then
      if (checked_first) call inspect(1, total)
      if (may_run()) call run_blocks(.false.)
    else
      if (checked_first) then
        !$omp parallel do schedule(static)
        do first = 1, total, block
          call inspect(first, min(first + block - 1, total))
        end do
      end if
      if (may_run()) then
        !$omp parallel
        call run_blocks(.true.)
        !$omp end parallel
      end if
    end if

    if (.not. checked_first) then
      columns%column_status = merge(status_bad_value, status_ok, findings == faulty)
    end if
    bad = count(findings == faulty)
    if (bad == 0) return
    status = status_bad_value
    fault = explain_column(columns, findloc(findings, faulty, dim=1))
    if (bad > 1) fault = trim(fault)//" (the first of "//trim(whole(bad))//" bad columns)"
    message = fault

  contains

    logical function may_run()
      may_run = .true.
      if (checked_first) may_run = all(findings /= faulty)
    end function may_run

    subroutine inspect(from, to)
      integer, intent(in) :: from, to

      integer :: column

      do column = from, to
        findings(column) = inspect_column(model, columns, column)
      end do
    end subroutine inspect

    !> A thread keeps one work space for all its blocks.
    subroutine run_blocks(in_team)
      logical, intent(in) :: in_team  !< Of this call's own; a host's team must not share the loop

      type(column_view), target :: view
      type(column_work) :: work
      ! Four coefficients that the caller may not have asked for, and the interfaces' depths.
      real(wp), allocatable, target :: spare(:, :)
      integer :: from

      allocate (spare(size(columns%thickness, 1) + 1, 5))
      if (in_team) then
        !$omp do schedule(dynamic)
        do from = 1, total, block
          call run(from, min(from + block - 1, total), view, work, spare)
        end do
      else
        call run(1, total, view, work, spare)
      end if
    end subroutine run_blocks

    subroutine run(from, to, view, work, spare)
      integer, intent(in) :: from, to
      type(column_view), target, intent(inout) :: view
      type(column_work), intent(inout) :: work
      real(wp), contiguous, target, intent(inout) :: spare(:, :)

      integer :: column

      do column = from, to
        if (.not. checked_first) findings(column) = inspect_column(model, columns, column)
        if (findings(column) == faulty) cycle
        if (job == step_job .and. findings(column) == empty) cycle
        call view_column(columns, column, view)
        if (job == mixing_job) then
          call mix(model, columns, column, view, spare)
        else
          if (.not. work%ready) then
            call allocate_column_work(model, size(spare, 1) - 1, associated(columns%water_density) &
                                      .or. associated(columns%water_viscosity), work)
          end if
          call react(model, job, time_step, columns, column, view, spare, work)
        end if
      end do
    end subroutine run
  end subroutine run_batch

  subroutine mix(model, columns, column, view, spare)
    type(oilmix_model), intent(in) :: model
    type(batch), intent(in) :: columns
    integer, intent(in) :: column
    type(column_view), intent(in) :: view
    real(wp), contiguous, target, intent(inout) :: spare(:, :)

    real(wp), pointer, contiguous, dimension(:) :: viscosity, diffusivity, oil, nonlocal, lagrangian
    real(wp), pointer, contiguous, dimension(:) :: buoyancy, u, v
    type(k_profile) :: profile

    call water_of(view, buoyancy, u, v)
    call choose(columns%viscosity, 1, viscosity)
    call choose(columns%heat_diffusivity, 2, diffusivity)
    call choose(columns%oil_diffusivity, 3, oil)
    call choose(columns%nonlocal_shape, 4, nonlocal)
    call choose(columns%lagrangian_viscosity, 4, lagrangian)
    if (view%layers > 0) then
      call column_mixing(model%scheme, columns%forcing(column), view%layers, view%thickness, &
                         profile, spare(:, 5), viscosity, diffusivity, oil, nonlocal, buoyancy, &
                         u, v)
      if (associated(columns%lagrangian_viscosity)) then
        call lagrangian_mixing(profile, view%layers, spare(:, 5), viscosity, lagrangian)
      end if
    end if
    if (view%layers < size(spare, 1) - 1) then
      call restore(viscosity)
      call restore(diffusivity)
      call restore(oil)
      call restore(nonlocal)
      call restore(lagrangian)
    end if
    if (associated(columns%boundary_layer_depth)) then
      columns%boundary_layer_depth(column) = profile%depth
    end if
    if (associated(columns%langmuir_number)) columns%langmuir_number(column) = profile%waves%number
    if (associated(columns%langmuir_floored)) then
      columns%langmuir_floored(column) = profile%waves%floored
    end if

  contains

    subroutine choose(wanted, slot, place)
      real(wp), pointer, contiguous, intent(in) :: wanted(:, :)
      integer, intent(in) :: slot
      real(wp), pointer, contiguous, intent(out) :: place(:)

      if (associated(wanted)) then
        place => wanted(:, column)
      else
        place => spare(:, slot)
      end if
    end subroutine choose

    subroutine restore(values)
      real(wp), contiguous, intent(inout) :: values(:)

      if (view%layers == 0) values(1) = 0.0_wp
      call restore_interfaces(view, values)
    end subroutine restore
  end subroutine mix

  !> The jobs that concern the oil.
  subroutine react(model, job, time_step, columns, column, view, spare, work)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: job
    real(wp), intent(in) :: time_step
    type(batch), intent(in) :: columns
    integer, intent(in) :: column
    type(column_view), intent(in) :: view
    real(wp), contiguous, target, intent(inout) :: spare(:, :)
    type(column_work), intent(inout) :: work

    real(wp), pointer, contiguous, dimension(:) :: bed, bed_tendency, slick, slick_tendency
    real(wp), pointer, contiguous :: speeds(:, :)
    type(water_column) :: water
    integer :: k

    bed => view%bed
    slick => view%slick
    call clear_results()
    if (view%layers == 0) return
    call describe_water(model, columns%forcing(column), view, spare, water)
    select case (job)
    case (sources_job)
      call column_sources(model, water, view%concentration, columns%tendency(:, :, column), work, &
                          bed, bed_tendency, slick, slick_tendency)
      call restore_layers(view, .false., columns%tendency(:, :, column))
    case (drift_job)
      call column_drift(model, water, view%concentration, columns%windage(column), &
                        columns%stokes_share(:, :, column), work, slick, speeds)
      call restore_layers(view, .true., columns%stokes_share(:, :, column))
      if (associated(speeds)) call restore_layers(view, .true., speeds)
    case default
      call step_column(model, time_step, water, view%concentration, work, bed, slick)
      do k = 1, merge(view%layers, 0, view%copied)  ! By layer, so that no temporary is large
        columns%concentration(:, k, column) = view%concentration(:, k)
      end do
      call restore_layers(view, .true., columns%concentration(:, :, column))
    end select

  contains

    subroutine clear_results()
      nullify (bed_tendency, slick_tendency, speeds)
      if (job == step_job) return
      if (associated(columns%bed_tendency)) bed_tendency => columns%bed_tendency(:, column)
      if (associated(columns%slick_tendency)) slick_tendency => columns%slick_tendency(:, column)
      if (associated(columns%rise_speeds)) speeds => columns%rise_speeds(:, :, column)
      if (associated(bed_tendency)) bed_tendency = 0.0_wp
      if (associated(slick_tendency)) slick_tendency = 0.0_wp
      if (associated(speeds)) speeds = 0.0_wp
      if (associated(columns%tendency)) columns%tendency(:, :, column) = 0.0_wp
      if (associated(columns%stokes_share)) columns%stokes_share(:, :, column) = 0.0_wp
      if (associated(columns%windage)) columns%windage(column) = 0.0_wp
    end subroutine clear_results
  end subroutine react

  !> The column as the processes see it, with KPP's mixing where the host gives none.
  subroutine describe_water(model, forcing, view, spare, water)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), intent(in) :: forcing
    type(column_view), intent(in) :: view
    real(wp), contiguous, target, intent(inout) :: spare(:, :)
    type(water_column), intent(inout) :: water

    real(wp), pointer, contiguous, dimension(:) :: buoyancy, u, v

    call water_of(view, buoyancy, u, v)
    water%layers = view%layers
    water%forcing = forcing
    water%wind_speed = forcing%wind_speed
    if (.not. is_set(forcing%wind_speed)) then
      water%wind_speed = wind_from_friction_velocity(forcing%u_star, model%settings%water%density)
    end if
    water%thickness => view%thickness
    water%dissipation => view%dissipation
    water%density => view%water_density
    water%viscosity => view%water_viscosity
    water%temperature => view%temperature
    water%class_diffusivity => view%class_diffusivity
    water%diffusivity => spare(:, 3)
    if (associated(view%diffusivity)) water%diffusivity => view%diffusivity
    associate (depth => forcing%boundary_layer_depth, layers => view%layers)
      if (associated(view%diffusivity) .and. is_set(depth)) then
        water%profile = new_profile(model%scheme, forcing, depth, view%thickness(:layers))
      else if (associated(view%buoyancy) .or. is_set(depth)) then
        call column_mixing(model%scheme, forcing, layers, view%thickness, water%profile, &
                           spare(:, 5), spare(:, 1), spare(:, 2), spare(:, 3), spare(:, 4), &
                           buoyancy, u, v)
      else
        water%profile = new_profile(model%scheme, forcing, 0.0_wp, view%thickness(:layers))
        water%profile%turbulent_depth = sum(view%thickness(:layers))
      end if
    end associate
  end subroutine describe_water

  !> A pointer that may be null is passed on as a variable, never as a component: gfortran 12
  !> tries to make a contiguous copy of a null component.
  subroutine water_of(view, buoyancy, u, v)
    type(column_view), intent(in) :: view
    real(wp), pointer, contiguous, dimension(:), intent(out) :: buoyancy, u, v

    buoyancy => view%buoyancy
    u => view%u
    v => view%v
  end subroutine water_of
end module oilmix_batch_threads
