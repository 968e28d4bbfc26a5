!> The whole step, and the source terms, of one column whose layers all hold water.
module oilmix_column_step
  use oilmix_breakup, only: add_turbulent_loss
  use oilmix_checks, only: is_set
  use oilmix_coalescence, only: coalesce
  use oilmix_collisions, only: collision_work, add_collision_tendency, allocate_collision_work, &
                               colliding_share, collide
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp, max_bins, max_classes
  use oilmix_dissipation, only: column_dissipation
  use oilmix_layer_shapes, only: layer_shapes, shape_layers
  use oilmix_coefficients, only: k_profile
  use oilmix_sediment, only: erosion_flux
  use oilmix_model_setup, only: oilmix_model
  use oilmix_wind_waves, only: whitecap_cover, wind_from_friction_velocity
  use oilmix_transport, only: factors, factorise, reach, solve
  implicit none
  private

  public :: allocate_column_work, step_column, column_sources

  integer, parameter, public :: most_substeps = 100000
  !> Substeps of a step in which all the oil changes, as a fresh slick's does; fewer in proportion
  !> as less does. They share one factorisation.
  integer, parameter :: fresh_substeps = 16

  !> One thread's scratch space.
  type, public :: column_work
    type(layer_shapes) :: shapes
    type(factors) :: system
    type(collision_work) :: collisions
    real(wp), allocatable :: loss(:, :)  !< (class, layer) breakup [s-1], then times step * dz [m]
    real(wp), allocatable :: shear(:)    !< (layer) G [s-1], then times the step [1]
    real(wp), allocatable :: lifted(:)   !< (class) share of eroded sediment that gets up [1]
    real(wp), allocatable :: of_class(:) !< (interface) one class's own diffusivity [m2 s-1]
    integer :: breaking_layers = 0
    real(wp) :: activity = 0.0_wp        !< Share of the time for which waves break [1]
  end type column_work

contains

  pure subroutine allocate_column_work(model, layers, work)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: layers
    type(column_work), intent(out) :: work

    associate (classes => model%classes)
      allocate (work%shapes%over_top(classes, layers), work%shapes%over_bottom(classes, layers), &
                work%shapes%to_top(layers), work%shapes%to_bottom(layers), &
                work%shapes%zone_share(classes), work%system%up(classes, layers), &
                work%system%down(classes, layers), work%system%own(classes, layers), &
                work%loss(classes, layers), work%shear(layers), work%lifted(classes), &
                work%of_class(layers + 1))
    end associate
    if (model%aggregates > 0) call allocate_collision_work(model%pairs, work%collisions)
  end subroutine allocate_column_work

  pure subroutine step_column(model, time_step, forcing, profile, layers, thickness, diffusivity, &
                              concentration, work, dissipation, bed, class_diffusivity)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step  !< [s]
    type(oilmix_forcing), intent(in) :: forcing
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers)      !< [m]
    real(wp), intent(in) :: diffusivity(0:layers)  !< For oil [m2 s-1]
    real(wp), intent(inout) :: concentration(model%classes, layers)  !< [kg m-3]
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: dissipation(layers)    !< [m2 s-3]
    real(wp), intent(inout), optional :: bed(model%classes)  !< Absent: a closed bottom [kg m-2]
    real(wp), intent(in), optional :: class_diffusivity(model%classes, 0:layers)  !< [m2 s-1]

    real(wp), dimension(max_classes) :: deposited, eroded
    real(wp) :: step, zone_depth, share
    integer :: substeps, substep, active, i, k

    substeps = max(ceiling(time_step/model%settings%stepping%longest_substep - 1.0e-9_wp), 1)
    active = layers
    if (model%all_rise .and. model%aggregates == 0 .and. .not. present(class_diffusivity)) then
      active = reach(model%classes, layers, thickness, diffusivity, time_step, concentration)
    end if
    deposited(:model%classes) = 0.0_wp
    eroded(:model%classes) = 0.0_wp
    if (present(bed)) deposited(:model%classes) = deposition_speeds(model)
    if (model%aggregates > 0) then
      call find_shear(model, profile, layers, thickness, work%shear, dissipation)
    end if
    call find_activity(model, forcing, present(dissipation), work%activity, zone_depth)

    if (present(class_diffusivity)) then
      if (model%breakup%active .or. model%aggregates > 0) substeps = max(substeps, fresh_substeps)
      do i = 1, model%classes
        work%of_class(:layers + 1) = class_diffusivity(i, :)
        call prepare(k_profile(surface_roughness=profile%surface_roughness), work%of_class, &
                     i, i, work)
        call eliminate(i, i, work)
      end do
    else
      call prepare(profile, diffusivity, 1, model%classes, work)
      call find_changing_share(model, time_step, active, thickness, concentration, deposited, &
                               work, share)
      substeps = max(substeps, nint(fresh_substeps*share))
      call eliminate(1, model%classes, work)
    end if

    step = time_step/substeps
    if (model%aggregates > 0) work%shear(:layers) = work%shear(:layers)*step
    do substep = 1, substeps
      if (model%coalescence%active) then
        do k = 1, active
          call coalesce_layer(model, k, thickness(k), step, work, concentration(:, k), dissipation)
        end do
      end if
      if (model%aggregates > 0) then
        call collide(model%pairs, layers, work%shear, concentration, work%collisions)
      end if
      if (present(bed)) then
        do i = model%droplets + 1, model%droplets + model%sediments
          eroded(i) = min(bed(i), step*work%lifted(i)*erosion_flux( &
                          model%settings%aggregates, i - model%droplets, forcing%bottom_stress))
        end do
      end if
      call solve(model%classes, active, thickness, work%system, work%breaking_layers, work%loss, &
                 model%droplets, model%breakup%daughters, eroded, concentration)
      if (present(bed)) then
        bed = (bed - eroded(:model%classes)) &
              + step*deposited(:model%classes)*concentration(:, layers)
      end if
    end do

  contains

    pure subroutine prepare(curve, at_interfaces, first, last, space)
      type(k_profile), intent(in) :: curve
      real(wp), intent(in) :: at_interfaces(0:layers)
      integer, intent(in) :: first, last
      type(column_work), intent(inout) :: space

      call shape_layers(curve, active, thickness, at_interfaces, zone_depth, model%rise_speeds, &
                        first, last, space%shapes)
      call find_loss(model, active, first, last, space, dissipation)
      space%lifted(first:last) = min(space%shapes%over_bottom(first:last, active), 1.0_wp)
    end subroutine prepare

    pure subroutine eliminate(first, last, space)
      integer, intent(in) :: first, last
      type(column_work), intent(inout) :: space

      real(wp) :: part
      integer :: layer

      part = time_step/substeps
      do layer = 1, space%breaking_layers
        space%loss(first:last, layer) = space%loss(first:last, layer)*(part*thickness(layer))
      end do
      call factorise(model%classes, active, first, last, thickness, space%shapes, &
                     model%inverse_speeds, merge(part, 0.0_wp, model%settings%stepping%transport), &
                     space%breaking_layers, space%loss, part*deposited(:model%classes), &
                     space%system)
    end subroutine eliminate
  end subroutine step_column

  !> Roughly the share of the suspended oil that breaks, collides or lands in one step [1].
  pure subroutine find_changing_share(model, time_step, layers, thickness, concentration, &
                                      deposition, work, share)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: layers
    real(wp), intent(in) :: time_step, thickness(layers), concentration(model%classes, layers)
    real(wp), intent(in) :: deposition(model%classes)  !< [m s-1]
    type(column_work), intent(inout) :: work
    real(wp), intent(out) :: share

    real(wp) :: masses(max_classes), changing, colliding
    integer :: k, trapped

    changing = 0.0_wp
    do k = 1, work%breaking_layers
      changing = changing + thickness(k)*sum(min(work%loss(:, k)*time_step, 1.0_wp) &
                                             *concentration(:, k))
    end do
    masses(:model%classes) = 0.0_wp
    do k = 1, layers
      masses(:model%classes) = masses(:model%classes) + thickness(k)*concentration(:, k)
    end do
    trapped = model%classes - model%aggregates + 1
    changing = changing + time_step*sum(deposition(trapped:)*concentration(trapped:, layers))
    colliding = 0.0_wp
    if (model%aggregates > 0) then
      call colliding_share(model%pairs, layers, work%shear, time_step, concentration, &
                           work%collisions, colliding)
    end if
    share = min(colliding + changing/(sum(masses(:model%droplets)) &
                                      + sum(masses(trapped:model%classes)) + 1.0e-100_wp), 1.0_wp)
  end subroutine find_changing_share

  !> Rates of change by breakup, coalescence, aggregation and the bed; no transport.
  pure subroutine column_sources(model, forcing, profile, layers, thickness, diffusivity, &
                                 concentration, tendency, work, dissipation, bed, bed_tendency)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), intent(in) :: forcing
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers), diffusivity(0:layers)
    real(wp), intent(in) :: concentration(model%classes, layers)   !< [kg m-3]
    real(wp), intent(out) :: tendency(model%classes, layers)       !< [kg m-3 s-1]
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: dissipation(layers), bed(model%classes)
    real(wp), intent(out), optional :: bed_tendency(model%classes)  !< [kg m-2 s-1]

    real(wp) :: zone_depth, broken
    integer :: i, k

    tendency = 0.0_wp
    call find_activity(model, forcing, present(dissipation), work%activity, zone_depth)
    call shape_layers(profile, layers, thickness, diffusivity, zone_depth, model%rise_speeds, &
                      1, model%classes, work%shapes)
    call find_loss(model, layers, 1, model%classes, work, dissipation)
    do k = 1, work%breaking_layers
      do i = 2, model%droplets
        broken = work%loss(i, k)*concentration(i, k)
        tendency(i, k) = tendency(i, k) - broken
        tendency(:i - 1, k) = tendency(:i - 1, k) + model%breakup%daughters(:i - 1, i)*broken
      end do
    end do
    if (model%coalescence%active) then
      do k = 1, layers
        call add_coalescence(model, k, thickness(k), 0.0_wp, work, concentration(:, k), &
                             tendency(:, k), dissipation)
      end do
    end if
    if (model%aggregates > 0) then
      call find_shear(model, profile, layers, thickness, work%shear, dissipation)
      call add_collision_tendency(model%pairs, layers, work%shear, concentration, tendency, &
                                  work%collisions)
    end if
    if (.not. present(bed)) return
    bed_tendency = deposition_speeds(model)*concentration(:, layers)
    do i = model%droplets + 1, model%droplets + model%sediments
      if (bed(i) <= 0.0_wp) cycle
      bed_tendency(i) = bed_tendency(i) - work%shapes%over_bottom(i, layers)*erosion_flux( &
                        model%settings%aggregates, i - model%droplets, forcing%bottom_stress)
    end do
    tendency(:, layers) = tendency(:, layers) - bed_tendency/thickness(layers)
  end subroutine column_sources

  !> Sediment and aggregates settle on the bed; droplets do not stick (eqs 17-18) [m s-1].
  pure function deposition_speeds(model) result(speeds)
    type(oilmix_model), intent(in) :: model
    real(wp) :: speeds(model%classes)

    speeds = max(-model%rise_speeds, 0.0_wp)
    speeds(:model%droplets) = 0.0_wp
  end function deposition_speeds

  pure subroutine find_activity(model, forcing, host_dissipation, activity, zone_depth)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), intent(in) :: forcing
    logical, intent(in) :: host_dissipation
    real(wp), intent(out) :: activity    !< Of the breaking layer [1]
    real(wp), intent(out) :: zone_depth  !< 0 when it is idle [m]

    activity = 1.0_wp
    if (.not. model%breakup%active) then
      activity = 0.0_wp
    else if (host_dissipation .and. .not. model%settings%breakup%keep_breaking_layer) then
      activity = 0.0_wp
    else if (model%breakup%whitecaps .and. is_set(forcing%wind_speed)) then
      activity = whitecap_cover(forcing%wind_speed)
    else if (model%breakup%whitecaps) then
      activity = whitecap_cover(wind_from_friction_velocity(forcing%u_star, &
                                                            model%settings%water%density))
    end if
    zone_depth = merge(model%settings%breakup%layer_depth, 0.0_wp, activity > 0.0_wp)
  end subroutine find_activity

  !> Breakup rates of classes `first` to `last`, down to the last layer that has any.
  pure subroutine find_loss(model, layers, first, last, work, dissipation)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: layers, first, last
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: dissipation(layers)

    real(wp) :: rates(max_bins)
    logical :: turbulent, breaks
    integer :: k, last_bin

    turbulent = present(dissipation) .and. model%breakup%active
    last_bin = min(last, model%droplets)
    work%breaking_layers = work%shapes%zone_layer
    do k = 1, merge(layers, work%shapes%zone_layer, turbulent)
      work%loss(first:last, k) = 0.0_wp
      if (k <= work%shapes%zone_layer) then
        work%loss(first:last_bin, k) = work%activity*model%breakup%breaking_loss(first:last_bin)
      end if
      if (k == work%shapes%zone_layer) then
        work%loss(first:last_bin, k) = work%loss(first:last_bin, k) &
                                       *work%shapes%zone_share(first:last_bin)
      end if
      if (.not. turbulent) cycle
      rates(:model%droplets) = 0.0_wp
      call add_turbulent_loss(model%breakup, dissipation(k), rates(:model%droplets), breaks)
      work%loss(first:last_bin, k) = work%loss(first:last_bin, k) + rates(first:last_bin)
      if (breaks) work%breaking_layers = max(work%breaking_layers, k)
    end do
  end subroutine find_loss

  !> Turbulent shear rate G = sqrt(dissipation / viscosity) [s-1].
  pure subroutine find_shear(model, profile, layers, thickness, shear, dissipation)
    type(oilmix_model), intent(in) :: model
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers)
    real(wp), intent(out) :: shear(layers)
    real(wp), intent(in), optional :: dissipation(layers)

    if (present(dissipation)) then
      shear = dissipation
    else
      call column_dissipation(profile, layers, thickness, shear)
    end if
    shear = sqrt(shear*(model%settings%water%density/model%settings%water%viscosity))
  end subroutine find_shear

  pure subroutine coalesce_layer(model, k, thickness, step, work, concentration, dissipation)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: k
    real(wp), intent(in) :: thickness, step
    type(column_work), intent(in) :: work
    real(wp), intent(inout) :: concentration(model%classes)
    real(wp), intent(in), optional :: dissipation(:)

    real(wp) :: change(max_bins)

    change(:model%droplets) = 0.0_wp
    call add_coalescence(model, k, thickness, step, work, concentration, change, dissipation)
    concentration(:model%droplets) = max(concentration(:model%droplets) &
                                         + step*change(:model%droplets), 0.0_wp)
  end subroutine coalesce_layer

  !> Droplets coalesce where they break: in the breaking layer, or else the host's turbulence.
  pure subroutine add_coalescence(model, k, thickness, step, work, concentration, change, &
                                  dissipation)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: k
    real(wp), intent(in) :: thickness, step
    type(column_work), intent(in) :: work
    real(wp), intent(in) :: concentration(model%droplets)
    real(wp), intent(inout) :: change(model%droplets)
    real(wp), intent(in), optional :: dissipation(:)

    real(wp) :: exposed(max_bins), crowding

    exposed(:model%droplets) = 1.0_wp
    if (k <= work%shapes%zone_layer) then
      crowding = work%activity
      if (k == work%shapes%zone_layer) then
        exposed(:model%droplets) = work%shapes%zone_share(:model%droplets)
        crowding = crowding*thickness/max(work%shapes%zone_thickness, 1.0e-9_wp*thickness)
      end if
      call coalesce(model%coalescence, model%settings%breakup%dissipation, step, exposed, &
                    crowding, concentration, change)
    else if (present(dissipation)) then
      call coalesce(model%coalescence, dissipation(k), step, exposed, 1.0_wp, concentration, change)
    end if
  end subroutine add_coalescence
end module oilmix_column_step
