!> Breakers take the slick down and droplets rise into it, in one implicit solve with the transport.
!>
!> The new droplets are those of the old state plus the new slick times a fixed response, which
!> leaves one equation for the slick. Only positive numbers are added, so mass and sign are kept.
module oilmix_entrainment
  use oilmix_breaker_sizes, only: size_tables, breaker_shares
  use oilmix_breakers, only: breaker_height, turnover_rate
  use oilmix_configuration, only: slick_settings
  use oilmix_constants, only: wp, max_bins
  use oilmix_fed_profile, only: find_sources
  use oilmix_layer_shapes, only: layer_shapes
  use oilmix_slick, only: film
  use oilmix_state_layout, only: add_scaled, column_masses, slick_oil, slick_treated
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: allocate_entrainment_work, entrainment_rate, prepare_entrainment, place_entrainment
  public :: exchanging_mass, start_response, entrain_treated, close_slick, add_slick_tendency
  public :: returning_rate

  real(wp), parameter :: sinking_rate = 1.0_wp/60  !< Of a film denser than the water; assumed [s-1]

  type, public :: entrainment_work
    logical :: active = .false.
    real(wp) :: rate = 0.0_wp  !< At which the film goes under [s-1]
    integer :: layers = 0      !< That it goes to
    real(wp), allocatable :: plain(:), treated(:)  !< (bin) shares of the mass entrained [1]
    real(wp), allocatable :: sources(:, :)   !< (bin, layer) of each bin's share [1]
    real(wp), allocatable :: kept(:)         !< (bin) their sum; the rest rises straight back [1]
    real(wp), allocatable :: surfacing(:)    !< (class) speed through the surface [m s-1]
    real(wp), allocatable :: response(:, :)  !< (bin, layer) to a unit of new slick [m-1]
    real(wp) :: returned = 0.0_wp            !< Treated oil that rose straight back [kg m-2]
  end type entrainment_work

contains

  pure subroutine allocate_entrainment_work(active, bins, classes, layers, work)
    logical, intent(in) :: active
    integer, intent(in) :: bins, classes, layers
    type(entrainment_work), intent(out) :: work

    work%active = active
    allocate (work%surfacing(classes), source=0.0_wp)
    if (.not. active) return
    allocate (work%plain(bins), work%treated(bins), work%kept(bins), work%sources(bins, layers), &
              work%response(bins, layers))
  end subroutine allocate_entrainment_work

  !> A breaker takes the whole film, whatever its tension, unless the oil is stiff [s-1].
  pure real(wp) function entrainment_rate(settings, sheet, water_density, wind_speed) result(rate)
    type(slick_settings), intent(in) :: settings
    type(film), intent(in) :: sheet
    real(wp), intent(in) :: water_density, wind_speed

    rate = turnover_rate(wind_speed)/(1.0_wp + (sheet%oil%viscosity/settings%stiff_viscosity)**2)
    if (sheet%oil%density > water_density) rate = max(rate, sinking_rate)
  end function entrainment_rate

  pure subroutine prepare_entrainment(sizes, column, sheet, water_density, slick, work)
    type(size_tables), intent(in) :: sizes
    type(water_column), intent(in) :: column
    type(film), intent(in) :: sheet
    real(wp), intent(in) :: water_density, slick(:)
    type(entrainment_work), intent(inout) :: work

    work%rate = entrainment_rate(sizes%settings, sheet, water_density, column%wind_speed)
    work%plain = 0.0_wp
    work%treated = 0.0_wp
    if (work%rate <= 0.0_wp) return
    call breaker_shares(sizes, sheet%oil, water_density, sheet%thickness, breaker_height(column), &
                        .false., work%plain)
    if (slick(slick_treated) <= 0.0_wp) return
    call breaker_shares(sizes, sheet%oil, water_density, sheet%thickness, breaker_height(column), &
                        .true., work%treated)
  end subroutine prepare_entrainment

  !> Where entrained oil enters. Rise crosses the surface and diffusion does not (Nordam et al.
  !> 2019), so the gradient vanishes there and the top layer's mean is what surfaces.
  pure subroutine place_entrainment(column, layers, shapes, depth, speeds, work)
    type(water_column), intent(in) :: column
    integer, intent(in) :: layers
    type(layer_shapes), intent(in) :: shapes
    real(wp), intent(in) :: depth      !< Of the breakers [m]
    real(wp), contiguous, intent(in) :: speeds(:)  !< (class) in the top layer [m s-1]
    type(entrainment_work), intent(inout) :: work

    integer :: k

    if (.not. work%active) return
    associate (bins => size(work%plain))
      work%surfacing(:bins) = max(speeds(:bins), 0.0_wp)
      work%layers = 0
      work%kept = 0.0_wp
      if (work%rate <= 0.0_wp) return
      work%layers = min(shapes%segments%zone_layer + 1, layers)
      call find_sources(shapes, work%layers, column%thickness, depth, speeds(:bins), work%sources)
      do k = 1, work%layers
        work%kept = work%kept + work%sources(:, k)
      end do
    end associate
  end subroutine place_entrainment

  !> Roughly the oil that passes between the slick and the water in one step, net. It counts three
  !> times, as the share afloat is what a user reads and its error is of first order [kg m-2].
  pure real(wp) function exchanging_mass(time_step, masses, top, work, slick) result(mass)
    real(wp), intent(in) :: time_step
    real(wp), intent(in) :: masses(:), top(:)  !< (class) in the column [kg m-2] and its top layer
    type(entrainment_work), intent(in) :: work
    real(wp), intent(in), optional :: slick(:)

    real(wp) :: down, up
    integer :: i

    mass = 0.0_wp
    if (.not. work%active) return
    mass = slick(slick_treated)*min(work%rate*time_step, 1.0_wp)
    do i = 1, size(work%plain)
      down = time_step*work%rate*work%plain(i)*work%kept(i)
      up = time_step*work%surfacing(i)*top(i)
      mass = mass + abs(down*slick(slick_oil) - up)/(1.0_wp + 0.5_wp*up/(masses(i) + 1.0e-100_wp))
    end do
    mass = 3.0_wp*mass
  end function exchanging_mass

  !> What one unit of slick sends down in a substep, for the transport to solve.
  pure subroutine start_response(column, layers, step, work)
    type(water_column), intent(in) :: column
    integer, intent(in) :: layers
    real(wp), intent(in) :: step  !< [s]
    type(entrainment_work), intent(inout) :: work

    work%response(:, :layers) = 0.0_wp
    call add_entrained(column, work%layers, work%sources, step*work%rate*work%plain, work%response)
  end subroutine start_response

  !> Before the solve. Droplets carry no surfactant, so what surfaces is untreated.
  pure subroutine entrain_treated(column, step, concentration, work, slick)
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: step
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    type(entrainment_work), intent(inout) :: work
    real(wp), intent(inout), optional :: slick(:)

    real(wp) :: lost

    if (.not. work%active) return
    work%returned = 0.0_wp
    if (slick(slick_treated) <= 0.0_wp) return
    slick(slick_treated) = slick(slick_treated)/(1.0_wp + step*work%rate)
    lost = step*work%rate*slick(slick_treated)
    call add_entrained(column, work%layers, work%sources, lost*work%treated, concentration)
    work%returned = lost*max(1.0_wp - staying(work, work%treated), 0.0_wp)
    if (slick(slick_treated) < 1.0e-100_wp) slick(slick_treated) = 0.0_wp
  end subroutine entrain_treated

  !> After the solve: the new slick, and the droplets that it adds.
  pure subroutine close_slick(column, layers, step, concentration, work, slick)
    type(water_column), intent(in) :: column
    integer, intent(in) :: layers
    real(wp), intent(in) :: step
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    type(entrainment_work), intent(in) :: work
    real(wp), intent(inout), optional :: slick(:)

    real(wp) :: sent(max_bins)
    integer :: bins

    if (.not. work%active) return
    bins = size(work%plain)
    slick(slick_oil) = slick(slick_oil) + work%returned &
                       + step*sum(work%surfacing(:bins)*concentration(:bins, 1))
    if (work%layers == 0) return
    call column_masses(bins, layers, column%thickness, work%response, sent)
    slick(slick_oil) = slick(slick_oil)/(1.0_wp + sum(sent(:bins)))
    if (slick(slick_oil) < 1.0e-100_wp) slick(slick_oil) = 0.0_wp
    call add_scaled(bins, layers, slick(slick_oil), work%response, concentration)
  end subroutine close_slick

  pure subroutine add_slick_tendency(column, work, concentration, tendency, slick, slick_tendency)
    type(water_column), intent(in) :: column
    type(entrainment_work), intent(in) :: work
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)
    real(wp), intent(in) :: slick(:)
    real(wp), intent(inout) :: slick_tendency(:)  !< [kg m-2 s-1]

    real(wp), dimension(size(work%plain)) :: entrained, surfacing

    entrained = work%rate*(slick(slick_oil)*work%plain + slick(slick_treated)*work%treated)
    surfacing = work%surfacing(:size(entrained))*concentration(:size(entrained), 1)
    call add_entrained(column, work%layers, work%sources, entrained, tendency)
    tendency(:size(entrained), 1) = tendency(:size(entrained), 1) - surfacing/column%thickness(1)
    slick_tendency(slick_treated) = slick_tendency(slick_treated) - work%rate*slick(slick_treated)
    slick_tendency(slick_oil) = slick_tendency(slick_oil) + work%rate*slick(slick_treated) &
                                + sum(surfacing) - staying(work, entrained)
  end subroutine add_slick_tendency

  pure subroutine add_entrained(column, layers, sources, masses, concentration)
    type(water_column), intent(in) :: column
    integer, intent(in) :: layers
    real(wp), contiguous, intent(in) :: sources(:, :), masses(:)  !< (bin) [kg m-2]
    real(wp), contiguous, intent(inout) :: concentration(:, :)

    integer :: k

    do k = 1, layers
      concentration(:size(masses), k) = concentration(:size(masses), k) &
                                        + masses*sources(:, k)*(1.0_wp/column%thickness(k))
    end do
  end subroutine add_entrained

  !> The oil that goes under and rises straight back [kg m-2 s-1].
  pure real(wp) function returning_rate(work, slick) result(rate)
    type(entrainment_work), intent(in) :: work
    real(wp), intent(in) :: slick(:)  !< Its first two fields are enough

    rate = work%rate*max(slick(slick_oil)*(1.0_wp - staying(work, work%plain)) &
                         + slick(slick_treated)*(1.0_wp - staying(work, work%treated)), 0.0_wp)
  end function returning_rate

  !> How much of these masses (bin) does not rise straight back.
  pure real(wp) function staying(work, masses)
    type(entrainment_work), intent(in) :: work
    real(wp), intent(in) :: masses(:)

    staying = sum(masses*work%kept)
  end function staying
end module oilmix_entrainment
