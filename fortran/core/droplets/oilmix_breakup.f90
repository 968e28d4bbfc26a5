!> VDROP droplet breakup (Zhao et al. 2014, as used by Liu et al., eqs 11-14).
module oilmix_breakup
  use oilmix_checks, only: require_choice, require_range
  use oilmix_configuration, only: breakup_settings, oil_properties, water_properties
  use oilmix_constants, only: wp, pi
  use oilmix_size_classes, only: bin_widths, bracket
  implicit none
  private

  public :: breakage_rate, slick_droplet_diameter, tabulate_breakup, add_turbulent_loss
  public :: rate_by_panels, share_daughters

  real(wp), parameter :: least_daughter = 1.0e-6_wp  !< Diameter that sets f_min [m]
  integer, parameter :: fine_panels = 6              !< Of the integral over eddy sizes

  ! Rates are tabulated against log(dissipation), from below `weakest` to above `strongest`.
  real(wp), parameter :: weakest = 1.0e-9_wp             !< [m2 s-3]
  real(wp), parameter, public :: strongest = 1.0e4_wp    !< [m2 s-3]
  integer, parameter :: nodes = 13*8
  real(wp), parameter :: node_spacing = log(strongest/weakest)/nodes
  real(wp), parameter :: least_rate = 1.0e-30_wp         !< Slower than this is none [s-1]

  !> A loss is the rate at which mass leaves a bin: g less the fragments that stay in it.
  type, public :: breakup_tables
    logical :: active = .false.
    logical :: whitecaps = .false.           !< The breaking layer acts only under whitecaps
    type(breakup_settings) :: settings = breakup_settings()
    real(wp), allocatable :: daughters(:, :) !< (to, from) share of the mass that leaves [1]
    real(wp), allocatable :: leaving(:)      !< (bin) loss over g, with K_b [1]
    real(wp), allocatable :: breaking_loss(:)  !< (bin) in the breaking layer [s-1]
    !> (bin, -1:nodes + 1) log of loss / span, which is smooth where the loss falls to 0.
    real(wp), allocatable :: log_loss(:, :)
    real(wp), allocatable :: weakest_span(:)   !< (bin) `eddy_span` at the weakest dissipation [1]
  end type breakup_tables

contains

  !> Breakage rate g for K_b = 1: collisions with eddies between the Kolmogorov scale and the
  !> droplet's size that carry the energy to break it (Liu et al., eq. 12) [s-1].
  elemental function breakage_rate(diameter, dissipation, oil, water) result(rate)
    real(wp), intent(in) :: diameter     !< [m]
    real(wp), intent(in) :: dissipation  !< [m2 s-3]
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    real(wp) :: rate

    rate = rate_by_panels(diameter, dissipation, oil, water, fine_panels)
  end function breakage_rate

  !> The same with any number of panels in its integral; 2 give it to 0.4 % [s-1].
  elemental function rate_by_panels(diameter, dissipation, oil, water, panels) result(rate)
    real(wp), intent(in) :: diameter, dissipation
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    integer, intent(in) :: panels
    real(wp) :: rate

    real(wp) :: span

    rate = 0.0_wp
    if (dissipation < 1.0e-30_wp .or. diameter <= 0.0_wp) return
    span = eddy_span(diameter, dissipation, water)
    if (span > 0.0_wp) rate = span*rate_per_span(diameter, dissipation, oil, water, panels)
  end function rate_by_panels

  !> The range of eddy sizes that break a droplet: log(diameter / Kolmogorov scale) [1].
  elemental function eddy_span(diameter, dissipation, water) result(span)
    real(wp), intent(in) :: diameter, dissipation
    type(water_properties), intent(in) :: water
    real(wp) :: span

    span = log(diameter/kolmogorov_length(water%viscosity/water%density, dissipation))
  end function eddy_span

  !> g / span, continued a little way past a span of 0 for the sake of interpolation [s-1].
  elemental function rate_per_span(diameter, dissipation, oil, water, panels) result(rate)
    real(wp), intent(in) :: diameter, dissipation
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    integer, intent(in) :: panels
    real(wp) :: rate

    real(wp), parameter :: half_nodes(4) = [0.1834346424956498_wp, 0.5255324099163290_wp, &
                                            0.7966664774136267_wp, 0.9602898564975363_wp]
    real(wp), parameter :: half_weights(4) = [0.3626837833783620_wp, 0.3137066458778873_wp, &
                                              0.2223810344533745_wp, 0.1012285362903763_wp]
    real(wp), parameter :: gauss_nodes(8) = [-half_nodes, half_nodes]
    real(wp), parameter :: gauss_weights(8) = [half_weights, half_weights]
    real(wp) :: eddy_speed, resistance, barrier, whole_span, span, root
    integer :: panel, i

    rate = 0.0_wp
    whole_span = eddy_span(diameter, dissipation, water)
    if (whole_span < -node_spacing) return
    eddy_speed = (dissipation*diameter)**(1.0_wp/3.0_wp)
    resistance = 0.5_wp*energy_range(diameter, oil%tension) + pi/6.0_wp*eddy_speed*diameter**2 &
                 *oil%viscosity*sqrt(water%density/oil%density)
    ! (E_c + E_v) / (1.3 e) for an eddy of the droplet's size.
    barrier = resistance/(1.3_wp*1.35_wp*water%density*eddy_speed**2*diameter**3)
    if (barrier > 600.0_wp) return
    ! Eddies smaller than this have exp(-35) of that efficiency.
    span = min(whole_span, 3.0_wp/11.0_wp*log(1.0_wp + 35.0_wp/barrier))
    do panel = 1, panels  ! Gauss-Legendre in log(eddy size); root = (eddy / diameter)**(1/3)
      do i = 1, size(gauss_nodes)
        root = exp(-span/(3*panels)*(panel - 0.5_wp + 0.5_wp*gauss_nodes(i)))
        rate = rate + gauss_weights(i)*(1.0_wp + root**3)**2*sqrt(5.15_wp*root**2 + 1.06_wp) &
               *exp(-barrier/root**11)/root**9
      end do
    end do
    rate = rate/(2*panels)*0.812_wp*pi/4.0_wp*eddy_speed/diameter
    if (span < whole_span) rate = rate*span/whole_span
  end function rate_per_span

  !> Diameter of the droplets that a slick first breaks into: the volume of a disc whose radius
  !> is the oil's Taylor microscale (Liu et al., eqs 16-18) [m].
  elemental function slick_droplet_diameter(slick_thickness, dissipation, eddy_size, oil) &
    result(diameter)
    real(wp), intent(in) :: slick_thickness  !< [m]
    real(wp), intent(in) :: dissipation      !< [m2 s-3]
    real(wp), intent(in) :: eddy_size        !< The breaking layer's depth [m]
    type(oil_properties), intent(in) :: oil
    real(wp) :: diameter

    real(wp) :: microscale

    microscale = sqrt(10.0_wp)*(kolmogorov_length(oil%viscosity/oil%density, dissipation)**2 &
                                *eddy_size)**(1.0_wp/3.0_wp)
    diameter = (6.0_wp*microscale**2*slick_thickness)**(1.0_wp/3.0_wp)
  end function slick_droplet_diameter

  elemental function kolmogorov_length(kinematic_viscosity, dissipation) result(length)
    real(wp), intent(in) :: kinematic_viscosity, dissipation
    real(wp) :: length

    length = sqrt(sqrt(kinematic_viscosity**3/dissipation))
  end function kolmogorov_length

  !> f: the surface energy added when a droplet sheds one daughter [J].
  elemental function added_energy(diameter, daughter, tension) result(energy)
    real(wp), intent(in) :: diameter, daughter, tension
    real(wp) :: energy

    energy = pi*tension*((diameter**3 - daughter**3)**(2.0_wp/3.0_wp) + daughter**2 - diameter**2)
  end function added_energy

  !> f_min + f_max, for the smallest daughter and for two equal ones [J].
  elemental function energy_range(diameter, tension) result(energy)
    real(wp), intent(in) :: diameter, tension
    real(wp) :: energy

    real(wp) :: half

    half = diameter/2.0_wp**(1.0_wp/3.0_wp)
    energy = added_energy(diameter, min(least_daughter, half), tension) &
             + added_energy(diameter, half, tension)
  end function energy_range

  pure subroutine tabulate_breakup(settings, diameters, oil, water, tables, fault)
    type(breakup_settings), intent(in) :: settings
    real(wp), intent(in) :: diameters(:)  !< [m]
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    type(breakup_tables), intent(out) :: tables
    character(len=*), intent(inout) :: fault

    real(wp) :: leaving(size(diameters))
    integer :: parent, node

    call require_choice(fault, "breakup%activity", settings%activity, &
                        ["whitecaps ", "continuous", "off       "])
    call require_range(fault, "breakup%dissipation", settings%dissipation, &
                       0.0_wp, strongest, "m2/s3")
    call require_range(fault, "breakup%layer_depth", settings%layer_depth, 0.0_wp, 2.0e4_wp, "m")
    call require_range(fault, "breakup%coefficient", settings%coefficient, 0.0_wp, 1.0e3_wp, "")
    tables%settings = settings
    tables%active = settings%activity /= "off"
    tables%whitecaps = settings%activity == "whitecaps"
    if (fault /= "" .or. .not. tables%active) return

    allocate (tables%daughters(size(diameters), size(diameters)), source=0.0_wp)
    do parent = 1, size(diameters)
      call share_daughters(diameters, parent, tables%daughters(:, parent), leaving(parent))
    end do
    leaving = leaving*settings%coefficient
    tables%leaving = leaving
    tables%breaking_loss = leaving*breakage_rate(diameters, settings%dissipation, oil, water)
    tables%weakest_span = eddy_span(diameters, weakest, water)
    allocate (tables%log_loss(size(diameters), -1:nodes + 1))
    do node = -1, nodes + 1
      tables%log_loss(:, node) = log(max(leaving*rate_per_span( &
        diameters, weakest*exp(node*node_spacing), oil, water, fine_panels), 1.0e-300_wp))
    end do
  end subroutine tabulate_breakup

  !> Each breakup gives one daughter in a smaller bin and one with the remaining volume.
  pure subroutine share_daughters(diameters, parent, shares, leaving)
    real(wp), intent(in) :: diameters(:)
    integer, intent(in) :: parent
    real(wp), intent(inout) :: shares(:)  !< Zero on entry; of the mass that leaves the bin [1]
    real(wp), intent(out) :: leaving      !< Share of the broken mass that leaves the bin [1]

    real(wp) :: volumes(size(diameters)), chances(size(diameters)), rest, upper_share
    integer :: i, lower, upper

    leaving = 0.0_wp
    if (parent == 1) return
    volumes = (diameters/diameters(parent))**3
    chances = bin_widths(diameters)
    chances(:parent - 1) = chances(:parent - 1)*(energy_range(diameters(parent), 1.0_wp) &
                           - added_energy(diameters(parent), diameters(:parent - 1), 1.0_wp))
    chances(:parent - 1) = max(chances(:parent - 1), 1.0e-100_wp)  ! Round-off at equal halves
    do i = 1, parent - 1
      rest = 1.0_wp - volumes(i)
      call bracket(volumes, rest, lower, upper, upper_share)
      shares(i) = shares(i) + chances(i)*volumes(i)
      shares(lower) = shares(lower) + chances(i)*rest*(1.0_wp - upper_share)
      shares(upper) = shares(upper) + chances(i)*rest*upper_share
    end do
    shares(parent:) = 0.0_wp
    leaving = sum(shares)/sum(chances(:parent - 1))
    shares = shares/sum(shares)
  end subroutine share_daughters

  !> Adds the loss rates at a host's dissipation, by cubic interpolation of their logarithms.
  pure subroutine add_turbulent_loss(tables, dissipation, loss, breaks)
    type(breakup_tables), intent(in) :: tables
    real(wp), intent(in) :: dissipation  !< [m2 s-3]
    real(wp), intent(inout) :: loss(:)   !< (bin) [s-1]
    logical, intent(out) :: breaks       !< Whether anything was added

    real(wp) :: place, weights(-1:2), widening
    integer :: node, i

    breaks = .false.
    if (dissipation < weakest) return
    place = log(dissipation/weakest)/node_spacing
    widening = 0.25_wp*node_spacing*place  ! The Kolmogorov scale goes as dissipation**(-1/4)
    node = min(int(place), nodes - 1)
    place = place - node
    weights = [-place*(place - 1)*(place - 2)/6, (place**2 - 1)*(place - 2)/2, &
               -place*(place + 1)*(place - 2)/2, place*(place**2 - 1)/6]
    do i = size(loss), 1, -1
      if (tables%weakest_span(i) + widening <= 0.0_wp) exit
      if (tables%log_loss(i, node + 1) < log(least_rate)) cycle
      loss(i) = loss(i) + (tables%weakest_span(i) + widening) &
                *exp(sum(weights*tables%log_loss(i, node - 1:node + 2)))
      breaks = .true.
    end do
  end subroutine add_turbulent_loss
end module oilmix_breakup
