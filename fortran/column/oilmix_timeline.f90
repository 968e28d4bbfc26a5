!> The time loop of the standalone column. It calls the core as any host does.
module oilmix_timeline
  use oilmix, only: oilmix_forcing, oilmix_kpp, oilmix_model, oilmix_ok, oilmix_step
  use oilmix_constants, only: wp
  use oilmix_ocean, only: east, find_buoyancy, find_surface_fluxes, north, ocean_column, &
                          step_ocean, surface_fluxes
  implicit none
  private

  public :: run_events

  !> The column between events. What a run does not have is null.
  type, public :: column_state
    real(wp), pointer, contiguous :: thickness(:) => null()             !< [m]
    real(wp), pointer, contiguous :: concentration(:, :) => null()      !< (class, layer) [kg m-3]
    real(wp), pointer, contiguous :: bed(:) => null()                   !< (class) [kg m-2]
    real(wp), pointer, contiguous :: class_diffusivity(:, :) => null()  !< (class, interface)
    real(wp), pointer, contiguous :: water(:, :) => null()   !< (layer, field) as in oilmix_ocean
    real(wp), pointer, contiguous :: inputs(:) => null()     !< Budget sums of `step_ocean`
    logical :: fixed_water = .false.   !< The water keeps its first state
    real(wp) :: dissipation = -1.0_wp  !< Uniform; negative for the core's own [m2 s-3]
  end type column_state

  !> Snapshots; the last index is the record.
  type, public :: column_records
    real(wp), pointer, contiguous :: concentration(:, :, :) => null(), bed(:, :) => null()
    real(wp), pointer, contiguous :: water(:, :, :) => null()
    real(wp), pointer, contiguous :: mixing(:, :, :) => null()  !< Viscosity, heat, oil [m2 s-1]
    !> Boundary-layer depth, Langmuir number, 1 where its floor acted, bottom stress, buoyancy
    !> flux, and the four inputs.
    real(wp), pointer, contiguous :: scalars(:, :) => null()
  end type column_records

contains

  !> An event first releases oil, then takes a step or, if its step is 0, a snapshot.
  subroutine run_events(model, ocean, steps, forcings, surface, sources, amounts, state, records, &
                        event, status, message)
    type(oilmix_model), intent(in) :: model
    type(ocean_column), intent(in) :: ocean
    real(wp), intent(in) :: steps(:)  !< (event) [s]
    type(oilmix_forcing), intent(in) :: forcings(:)
    real(wp), intent(in) :: surface(:, :)     !< (field of surface_fluxes, event)
    real(wp), intent(in) :: sources(:, :, :)  !< (class, layer, release) per unit amount [m-1]
    real(wp), intent(in) :: amounts(:, :)     !< (release, event) [kg m-2]
    type(column_state), intent(in) :: state
    type(column_records), intent(in) :: records
    integer, intent(out) :: event             !< The one that failed, after an error
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    type(oilmix_forcing) :: forcing
    type(surface_fluxes) :: fluxes
    real(wp), allocatable :: mixing(:, :), buoyancy(:), dissipation(:), scratch(:, :)
    real(wp), pointer, contiguous :: u(:), v(:), bed(:), class_diffusivity(:, :)
    real(wp) :: depth, number
    logical :: floored
    integer :: layers, record, release

    layers = size(state%thickness)
    allocate (mixing(layers + 1, 4), scratch(layers, 7))
    if (state%dissipation >= 0.0_wp) allocate (dissipation(layers), source=state%dissipation)
    nullify (u, v)
    bed => state%bed  ! gfortran 12 cannot pass a null component as an absent argument
    class_diffusivity => state%class_diffusivity
    if (associated(state%water)) then
      allocate (buoyancy(layers))
      u => state%water(:, east)
      v => state%water(:, north)
    end if
    record = 0
    status = oilmix_ok
    message = ""
    do event = 1, size(steps)
      do release = 1, size(amounts, 1)
        if (amounts(release, event) <= 0.0_wp) cycle
        state%concentration = state%concentration + amounts(release, event)*sources(:, :, release)
      end do
      forcing = forcings(event)
      if (associated(state%water)) then
        fluxes = surface_fluxes(stress=surface(1:2, event), stokes=surface(3:4, event), &
                                heat=surface(5, event), shortwave=surface(6, event), &
                                freshwater=surface(7, event))
        call find_buoyancy(ocean, layers, state%water, buoyancy)
        call find_surface_fluxes(ocean, state%water, fluxes, forcing)
      end if
      call oilmix_kpp(model, forcing, state%thickness, status, message, buoyancy, u, v, &
                      viscosity=mixing(:, 1), diffusivity=mixing(:, 2), &
                      oil_diffusivity=mixing(:, 3), nonlocal_shape=mixing(:, 4), &
                      boundary_layer_depth=depth, langmuir_number=number, langmuir_floored=floored)
      if (status /= oilmix_ok) return
      forcing%boundary_layer_depth = depth
      if (steps(event) <= 0.0_wp) then
        call take_snapshot()
        cycle
      end if
      if (associated(state%concentration)) then
        call oilmix_step(model, steps(event), forcing, state%thickness, state%concentration, &
                         status, message, diffusivity=mixing(:, 3), bed=bed, &
                         dissipation=dissipation, class_diffusivity=class_diffusivity)
        if (status /= oilmix_ok) return
      end if
      if (associated(state%water) .and. .not. state%fixed_water) then
        call step_ocean(ocean, layers, steps(event), fluxes, forcing, mixing(:, 1), mixing(:, 2), &
                        mixing(:, 4), state%water, state%inputs, scratch)
      end if
    end do

  contains

    subroutine take_snapshot()
      record = record + 1
      records%mixing(:, :, record) = mixing(:, :3)
      records%scalars(:, record) = [depth, number, merge(1.0_wp, 0.0_wp, floored), &
                                    forcing%bottom_stress, forcing%buoyancy_flux, state%inputs]
      if (associated(state%concentration)) records%concentration(:, :, record) = state%concentration
      if (associated(state%bed)) records%bed(:, record) = state%bed
      if (associated(state%water)) records%water(:, :, record) = state%water
    end subroutine take_snapshot
  end subroutine run_events
end module oilmix_timeline
